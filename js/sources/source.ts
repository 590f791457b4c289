import { PackseekError } from '../errors.js'
import type { ByteSource } from '../types.js'

/** Bytes of a file. They fall short of what was asked only where the file ends. */
export interface Reply {
  bytes: Uint8Array
  fileSize: number | undefined
  /** The host's own name for this version of the file. */
  version?: string | undefined
  contentType?: string | undefined
  /** It took no request of its own: a cache had it, or another read fetched it. */
  fromCache?: boolean
}

/** Where an index's bytes come from. An empty range asks for the size alone. */
export interface Source {
  /** Stands for the file in messages, so it holds no credentials. */
  readonly name: string
  read(begin: number, end: number, signal: AbortSignal): Promise<Reply>
  /** Drops whatever it has kept, which may be damaged. */
  forget?(): Promise<void>
}

export const nameOfBlob = (blob: Blob): string | undefined =>
  'name' in blob && typeof blob.name === 'string' ? blob.name : undefined

export function blobSource(blob: Blob): Source {
  return customSource({
    name: nameOfBlob(blob) ?? 'Blob',
    size: blob.size,
    read: (offset, length) => blob.slice(offset, offset + length).arrayBuffer(),
  })
}

export function bytesSource(bytes: Uint8Array): Source {
  return {
    name: 'bytes',
    read: (begin, end) =>
      Promise.resolve({ bytes: bytes.subarray(begin, end), fileSize: bytes.length }),
  }
}

export function customSource(source: ByteSource): Source {
  const read: Source['read'] = async (begin, end, signal) => {
    if (begin === end) {
      const fileSize = typeof source.size === 'function' ? await source.size() : source.size
      if (fileSize === undefined)
        throw new PackseekError(
          'invalid_argument',
          "another writer's file needs a source with a `size`",
        )
      return { bytes: new Uint8Array(), fileSize }
    }
    const got: unknown = await source.read(begin, end - begin, signal)
    const bytes = got instanceof ArrayBuffer ? new Uint8Array(got) : got
    if (!(bytes instanceof Uint8Array) || bytes.length > end - begin) {
      throw new PackseekError(
        'invalid_argument',
        "a source's `read` must give at most `length` bytes",
      )
    }
    return { bytes, fileSize: typeof source.size === 'number' ? source.size : undefined }
  }
  return {
    name: source.name ?? 'source',
    read: (begin, end, signal) =>
      read(begin, end, signal).catch((cause: unknown) => {
        if (cause instanceof PackseekError) throw cause
        throw new PackseekError('network', `reading failed: ${String(cause)}`, { cause })
      }),
  }
}
