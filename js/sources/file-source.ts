import { open } from 'node:fs/promises'
import { fileURLToPath } from 'node:url'
import { changedError, PackseekError } from '../errors.js'
import type { Source } from './source.js'

export function fileSource(location: string | URL): Source {
  const path = location instanceof URL ? fileURLToPath(location) : location
  let firstVersion: string | undefined
  return {
    name: path,
    // Opening the file for each read leaves nothing to close if an index is simply dropped.
    async read(begin, end) {
      const file = await open(path).catch(rethrow)
      try {
        const { size, ino, mtimeMs } = await file.stat()
        const version = [size, ino, mtimeMs].join()
        if (version !== (firstVersion ??= version)) throw changedError()
        const bytes = new Uint8Array(end - begin)
        const { bytesRead } = await file.read(bytes, 0, bytes.length, begin).catch(rethrow)
        return { bytes: bytes.subarray(0, bytesRead), fileSize: size }
      } finally {
        await file.close()
      }
    },
  }
}

function rethrow(cause: NodeJS.ErrnoException): never {
  if (cause.code === 'ENOENT' || cause.code === 'ENOTDIR')
    throw new PackseekError('not_found', 'no such file', { cause })
  if (cause.code === 'EACCES') throw new PackseekError('forbidden', 'access denied', { cause })
  throw new PackseekError('not_an_index', cause.message, { cause })
}
