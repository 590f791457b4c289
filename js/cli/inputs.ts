// Feeds a build from paths, folders, URLs and standard input.
import { createReadStream } from 'node:fs'
import { readdir, stat } from 'node:fs/promises'
import { buffer } from 'node:stream/consumers'
import { onAbort } from '../abort.js'
import { type Input, inputFrom, startsAsParquet } from '../build/input.js'
import type { Constants } from '../build/parquet.js'
import { PackseekError } from '../errors.js'
import { exchange, refusal } from '../http.js'
import { type Remote, remoteAt } from '../remote.js'
import { httpOptions } from './access.js'
import { type Arguments, wrongCall } from './arguments.js'
import { checkIsPath, displayName, failingAt, isRemote } from './locations.js'

/** Such a file is no input of the next build of its folder. */
export const SKIPPED_LINES_ENDING = '.skipped.ndjson'

type FormatOf = (fileName: string) => Promise<string>

const statOf = (path: string) => stat(path).catch(() => undefined)

// Spark keeps unfinished files and summaries under such names, but a partition's key may be one.
const isBookkeeping = (name: string): boolean => name.startsWith('_') && !name.includes('=')

/** Hive, Trino and Athena give their files no ending, so those are known by their first bytes. */
async function isParquet(path: string, name: string): Promise<boolean> {
  if (/\.(parquet|parq|pq)$/i.test(name)) return true
  if (name.includes('.') || !(await statOf(path))?.isFile()) return false
  const start = await buffer(createReadStream(path, { end: 4 })).catch(() => undefined)
  return start !== undefined && startsAsParquet(start)
}

async function* filesUnder(
  folder: string,
  formatOf: FormatOf,
  takesParquet = true,
): AsyncGenerator<string> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(failingAt(folder))
  if (entries.some(({ name }) => name === '_delta_log')) {
    throw new Error(
      `${folder}: it is a Delta table, whose files may hold deleted rows; export it as plain Parquet`,
    )
  }
  for (const entry of entries) {
    const { name } = entry
    const path = folder.replace(/\/?$/, '/') + name
    if (name.startsWith('.')) continue
    const mayBeParquet = takesParquet && !isBookkeeping(name)
    if (entry.isDirectory()) yield* filesUnder(path, formatOf, mayBeParquet)
    else if (name.endsWith(SKIPPED_LINES_ENDING)) continue
    else if (!(await formatOf(name)) && !(mayBeParquet && (await isParquet(path, name)))) continue
    else if (!(await statOf(path))?.isDirectory()) yield path
  }
}

/** A folder stands for the files under it whose names show a format, in order. Hidden ones are left out. */
export async function expandFolders(inputs: string[], formatOf: FormatOf): Promise<string[]> {
  const lists: string[][] = []
  for (const input of inputs) {
    if (input === '-' || !(await statOf(input))?.isDirectory()) {
      lists.push([input])
      continue
    }
    const found = []
    for await (const path of filesUnder(input, formatOf)) found.push(path)
    if (found.length === 0)
      throw new Error(
        `${input}: no file in it is named as JSON, NDJSON, GeoJSON, CSV, TSV or a log`,
      )
    // Beside tables, a log is more likely that of the program which wrote them.
    const tables = []
    for (const path of found) if ((await formatOf(path)) !== 'lines') tables.push(path)
    const files = tables.length > 0 ? tables : found
    lists.push(files.sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b))))
  }
  return lists.flat()
}

export async function checkSparesInputs(files: string[], output: string): Promise<void> {
  const old = await statOf(output)
  for (const file of files) {
    const input = old && (await statOf(file))
    if (file === output || (input && input.ino === old.ino && input.dev === old.dev))
      throw wrongCall(`${displayName(output)}: the output would replace an input`)
  }
}

/** The start is tried again as any request is. A body that breaks off or stalls is an error. */
async function* download(remote: Remote): AsyncGenerator<Uint8Array> {
  const reader = await exchange(remote, {}, async (response) => {
    if (!response.ok) throw await refusal(response)
    return response.body?.getReader()
  })
  const { timeoutMs = 10_000 } = remote.options
  try {
    while (reader) {
      const stall = AbortSignal.timeout(timeoutMs)
      const unsubscribe = onAbort(stall, () => void reader.cancel())
      const { done, value } = await reader.read().finally(unsubscribe)
      if (stall.aborted) throw new Error(`nothing came for ${String(timeoutMs / 1000)} s`)
      if (done) return
      yield value
    }
  } catch (cause) {
    throw new PackseekError('network', `the download broke off: ${(cause as Error).message}`)
  } finally {
    await reader?.cancel().catch(() => undefined)
  }
}

/** Nothing is opened, and no credentials are looked up, before its turn. */
export async function inputAt(
  location: string,
  given: Arguments,
  partition?: Constants,
): Promise<Input> {
  const name = location === '-' ? 'standard input' : displayName(location)
  if (!isRemote(location)) checkIsPath(location)
  async function* chunks(): AsyncGenerator {
    try {
      if (location === '-') yield* process.stdin
      else if (isRemote(location))
        yield* download(remoteAt(location, await httpOptions(given, location), undefined))
      else yield* createReadStream(location, { highWaterMark: 1 << 20 })
    } catch (error) {
      failingAt(name)(error)
    }
  }
  return inputFrom(chunks(), name, location === '-' ? 0 : (await statOf(location))?.size, partition)
}
