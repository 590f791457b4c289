// Takes packs apart and puts them together, with the command line.
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { dataset } from '../bench/data/datasets.mjs'
import { packseek, temporaryFolder, toNdjson } from './cli.mjs'

const folder = temporaryFolder()
let pathCount = 0
export const newPath = (suffix = '') => join(folder, `${pathCount++}${suffix}`)

export async function readCities() {
  const lines = readFileSync(await dataset('cities'), 'utf8')
    .trimEnd()
    .split('\n')
  return lines.map((line) => JSON.parse(line))
}

/** Builds a pack of the field `f`, which has `values`. */
export async function packOf(values, index, type) {
  const pack = newPath('.v3')
  const flags = ['--field', 'f', '--index', index, ...(type ? ['--type', type] : [])]
  await packseek(['build', '-', '-o', pack, ...flags], {
    input: toNdjson(values.map((f) => ({ f }))),
  })
  return pack
}

export const readFolder = (path) =>
  Object.fromEntries(readdirSync(path).map((name) => [name, readFileSync(join(path, name))]))

export function writeFolder(files) {
  const path = newPath()
  mkdirSync(path)
  for (const [name, bytes] of Object.entries(files)) writeFileSync(join(path, name), bytes)
  return path
}

/** The entries and the meta of a pack, without those that only packseek writes. */
export async function milvusPartsOf(pack) {
  const path = newPath()
  await packseek(['extract', pack, '-o', path])
  const theirs = (all) =>
    Object.fromEntries(Object.entries(all).filter(([name]) => !/^_*packseek/.test(name)))
  const { __meta__, ...entries } = theirs(readFolder(path))
  return { entries, meta: theirs(JSON.parse(__meta__)) }
}

export async function assemble({ entries, meta }) {
  const path = writeFolder({ ...entries, __meta__: JSON.stringify(meta) })
  const pack = newPath('.v3')
  await packseek(['pack', ...readdirSync(path).map((name) => join(path, name)), '-o', pack])
  return pack
}

export const littleEndian64 = (numbers) => Buffer.from(BigInt64Array.from(numbers, BigInt).buffer)

export const rowsWhere = (values, passes) =>
  values.flatMap((value, row) => (value !== null && passes(value) ? [row] : []))

export const allRows = async (index, where, options) =>
  Array.from((await index.search({ where, limit: 0, allRows: 'array', ...options })).rows)
