import { PackseekError } from '../errors.js'
import { remoteAt } from '../remote.js'
import type { Platform } from '../runtime/platform.js'
import type { ByteSource, OpenOptions } from '../types.js'
import { HttpSource } from './http-source.js'
import { persistentSource } from './persistent-source.js'
import { sharedSource } from './shared-source.js'
import { blobSource, bytesSource, customSource, type Source } from './source.js'

const isByteSource = (target: unknown): target is ByteSource =>
  typeof (target as Partial<ByteSource> | null)?.read === 'function'

function isLocal(location: string | URL): boolean {
  return location instanceof URL
    ? location.protocol === 'file:'
    : !/^([a-z][a-z\d+.-]*:\/\/|blob:)/i.test(location)
}

export function sourceOf(target: unknown, options: OpenOptions, platform: Platform): Source {
  const shared = (source: Source): Source =>
    platform.callersAreIsolated ? source : sharedSource(source)
  if (target instanceof Uint8Array) return bytesSource(target)
  if (target instanceof ArrayBuffer) return bytesSource(new Uint8Array(target))
  if (typeof target === 'string' || target instanceof URL) {
    const location =
      typeof target === 'string' && target.startsWith('file://') ? new URL(target) : target
    if (platform.fileSource && isLocal(location)) return platform.fileSource(location)
    const source = new HttpSource(remoteAt(location, options, platform.baseUrl))
    const { persistentCacheBytes: capacity } = options
    const store = capacity ? platform.rangeStore?.(capacity) : undefined
    return shared(store ? persistentSource(source, store) : source)
  }
  if (target instanceof Blob) return blobSource(target)
  if (isByteSource(target)) return shared(customSource(target))
  throw new PackseekError('invalid_argument', 'open takes a URL, a path, a Blob, bytes or a source')
}
