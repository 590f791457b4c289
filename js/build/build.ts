import { untilAborted } from '../abort.js'
import { PackseekError } from '../errors.js'
import { keyText, randomHex } from '../hex.js'
import { exchange, refusal } from '../http.js'
import { BUILD_RULES, checkOptions, toMessage } from '../options.js'
import { type Remote, remoteAt } from '../remote.js'
import type { Platform } from '../runtime/platform.js'
import type { BuildInput, BuildOptions, BuiltIndex } from '../types.js'
import { Crew } from './crew.js'
import { inputOf } from './input.js'

/** Enough for a data key and the nonce that wraps it. */
const ENTROPY_BYTES = 56

async function upload(blob: Blob, remote: Remote, options: BuildOptions): Promise<void> {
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

export async function buildOn(
  platform: Platform,
  given: BuildInput,
  options: BuildOptions,
): Promise<BuiltIndex> {
  checkOptions(options, BUILD_RULES)
  const { field, index, type, format, encoding, decimal, dates, headerLine, skipBad } = options
  const { identity = randomHex(16), text = [], schema, signal } = options
  const remote =
    options.uploadTo === undefined
      ? undefined
      : remoteAt(options.uploadTo, options, platform.baseUrl)
  const input = await inputOf(given)
  const message = toMessage({
    name: input.name,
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
    schema: schema && toMessage(schema),
    key: keyText(options.key),
    entropy: randomHex(ENTROPY_BYTES),
  })
  signal?.throwIfAborted()

  const crew = new Crew(platform)
  const building = crew.build(input, message, (progress) => options.onProgress?.(progress))
  const [blob, report] = await untilAborted(building, signal).finally(() => {
    crew.dismiss()
  })
  if (remote) await upload(blob, remote, options)
  return Object.assign(blob, { report })
}
