import { changedError, PackseekError } from '../errors.js'
import { exchange, TransientError, refusal } from '../http.js'
import type { Remote } from '../remote.js'
import { bytesSource, type Reply, type Source } from './source.js'

/** From a host that ignores ranges, a file up to this size is taken whole. */
const LARGEST_WHOLE_FILE = 16 << 20

/**
 * A file at a URL, read by range requests that are retried after transient failures. A read fails
 * with `changed` if the file's ETag is no longer the first one seen.
 */
export class HttpSource implements Source {
  readonly name: string
  readonly #remote: Remote
  #etag: string | undefined
  #wholeFile: Source | undefined

  constructor(remote: Remote) {
    this.name = remote.name
    this.#remote = remote
  }

  async read(begin: number, end: number, signal: AbortSignal): Promise<Reply> {
    if (this.#wholeFile)
      return { ...(await this.#wholeFile.read(begin, end, signal)), fromCache: true }
    // With its cache on, Chromium fetches the ranges of one URL one after another.
    const init = { signal, cache: 'no-store' } as const
    if (begin === end) return exchange(this.#remote, { ...init, method: 'HEAD' }, takeSize)
    const headers = { Range: `bytes=${String(begin)}-${String(end - 1)}` }
    return exchange(this.#remote, { ...init, headers }, (response, alive) =>
      this.#takeRange(response, begin, end, alive),
    )
  }

  async #takeRange(
    response: Response,
    begin: number,
    end: number,
    alive: () => void,
  ): Promise<Reply> {
    const contentType = response.headers.get('Content-Type') ?? undefined
    const label = response.headers.get('Content-Range')
    const total = /\/(\d+)$/.exec(label ?? '')?.[1]
    const fileSize = total === undefined ? undefined : Number(total)
    if (!response.ok) {
      const error = await refusal(response)
      if (response.status === 416) return { bytes: new Uint8Array(), fileSize }
      throw error
    }
    this.#checkVersion(response)

    // Some S3 servers send a range with the status 200.
    if (response.status !== 206 && label === null) {
      const whole = await readAtMost(response, LARGEST_WHOLE_FILE, alive)
      if (!whole)
        throw new PackseekError(
          'network',
          'the host ignores the Range header, and the file is over 16 MiB',
        )
      this.#wholeFile = bytesSource(whole)
      return { bytes: whole.subarray(begin, end), fileSize: whole.length, contentType }
    }
    const bytes = await readAtMost(response, end - begin, alive)
    const got = begin + (bytes?.length ?? 0)
    const isLabelledRight = label?.startsWith(`bytes ${String(begin)}-${String(got - 1)}/`) ?? true
    if (!bytes || !isLabelledRight || got !== Math.min(end, fileSize ?? got)) {
      const asked = `${String(begin)}-${String(end - 1)}`
      throw new TransientError(
        `asked for bytes ${asked}, the host sent others (${label ?? 'unlabelled'})`,
      )
    }
    return { bytes, fileSize, version: this.#etag, contentType }
  }

  #checkVersion(response: Response): void {
    const etag = response.headers.get('ETag')
    if (!etag?.startsWith('"')) return
    this.#etag ??= etag
    if (etag !== this.#etag) throw changedError()
  }
}

// Needed only for files of other writers, when the host hides Content-Range from scripts.
function takeSize(response: Response): Promise<Reply> {
  const length = response.ok ? response.headers.get('Content-Length') : null
  if (length === null)
    throw new PackseekError(
      'network',
      "the host does not tell the file's size; expose Content-Range",
    )
  return Promise.resolve({ bytes: new Uint8Array(), fileSize: Number(length) })
}

/** The body; undefined, with the download stopped, if it has more than `limit` bytes. */
async function readAtMost(
  response: Response,
  limit: number,
  alive: () => void,
): Promise<Uint8Array | undefined> {
  const bytes = new Uint8Array(limit)
  let size = 0
  const reader = response.body?.getReader()
  while (reader) {
    const { done, value } = await reader.read()
    if (done) break
    alive()
    if (size + value.length > limit) {
      await reader.cancel()
      return undefined
    }
    bytes.set(value, size)
    size += value.length
  }
  return size === limit ? bytes : bytes.slice(0, size)
}
