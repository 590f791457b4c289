import { untilAborted } from '../abort.js'
import { PackseekError } from '../errors.js'
import { keyText, randomHex } from '../hex.js'
import { exchange, refusal } from '../http.js'
import { BUILD_RULES, checkOptions, toMessage } from '../options.js'
import { type Remote, remoteAt } from '../remote.js'
import type { Platform } from '../runtime/platform.js'
import type { BuildInput, BuildOptions, BuildProgress, BuiltIndex } from '../types.js'
import { WorkerGroup } from './worker-group.js'
import { inputOf } from './input.js'

/** Enough for a data key and the nonce that wraps it. */
const ENTROPY_BYTES = 56

export async function upload(blob: Blob, remote: Remote, options: BuildOptions): Promise<void> {
  options.onProgress?.({ stage: 'uploading', done: 0, total: blob.size })
  try {
    await exchange(
      remote,
      { method: 'PUT', body: blob, signal: options.signal ?? null },
      async (response) => {
        if (!response.ok) throw await refusal(response)
        await response.body?.cancel()
      },
    )
  } catch (error) {
    throw error instanceof PackseekError ? error.at(`uploading to ${remote.name}`) : error
  }
  options.onProgress?.({ stage: 'uploading', done: blob.size, total: blob.size })
}

/** The options as wasm/build.cc takes them. `more` has those that only the command line gives. */
export function startMessage(options: BuildOptions, more?: object): string {
  const { field, index, type, format, encoding, decimal, dates, headerLine, skipBad } = options
  const { identity = randomHex(16), text = [], schema, quickwit, nulls, timeField } = options
  return toMessage({
    ...{
      field,
      index,
      type,
      format,
      encoding,
      decimal,
      dates,
      headerLine,
      skipBad,
      identity,
      text,
    },
    rows: options.rows,
    noHeader: options.noHeader,
    quickwit,
    nulls,
    timeField,
    schema: schema && toMessage(schema),
    key: keyText(options.key),
    entropy: randomHex(ENTROPY_BYTES),
    ...more,
  })
}

export async function buildOn(
  platform: Platform,
  given: BuildInput,
  options: BuildOptions,
): Promise<BuiltIndex> {
  checkOptions(options, BUILD_RULES)
  const { signal } = options
  const remote =
    options.uploadTo === undefined
      ? undefined
      : remoteAt(options.uploadTo, options, platform.baseUrl)
  const input = await inputOf(given)
  const message = startMessage(options)
  signal?.throwIfAborted()

  const workers = new WorkerGroup(platform, options.modules)
  const onProgress = (progress: BuildProgress): void => options.onProgress?.(progress)
  const building = workers.read([input], message, onProgress).then(() => workers.finish(onProgress))
  const [blob, report] = await untilAborted(building, signal).finally(() => {
    workers.close()
  })
  if (remote) await upload(blob, remote, options)
  return Object.assign(blob, { report })
}
