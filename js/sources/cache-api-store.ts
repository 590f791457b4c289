import type { RangeStore } from './persistent-source.js'

// The name holds the version of how keys and values are laid out.
const CACHE_NAME = 'packseek-ranges-v1'
// Its keys must be URLs.
const PREFIX = 'https://packseek.invalid/'

const sizeOfKey = ({ url }: Request): number => {
  const [begin, end] = url.split('/').slice(-2)
  return Number(end) - Number(begin)
}

/** Keeps ranges across page loads, and drops the oldest beyond `capacity` bytes. */
export function cacheApiStore(capacity: number): RangeStore | undefined {
  if (!('caches' in globalThis)) return undefined
  const opening = caches.open(CACHE_NAME)
  const withCache = <T>(use: (cache: Cache) => Promise<T>): Promise<T | undefined> =>
    opening.then(use).catch(() => undefined)
  let trimming: Promise<unknown> | undefined

  const trim = async (cache: Cache): Promise<void> => {
    trimming = undefined
    let room = capacity
    for (const key of [...(await cache.keys())].reverse()) {
      if ((room -= sizeOfKey(key)) < 0) await cache.delete(key)
    }
  }

  return {
    get: (key) =>
      withCache(async (cache) => {
        const response = await cache.match(PREFIX + key)
        return response && new Uint8Array(await response.arrayBuffer())
      }),
    put: (key, bytes) =>
      withCache(async (cache) => {
        await cache.put(PREFIX + key, new Response(bytes.slice()))
        // One pass serves all the ranges of a round trip.
        trimming ??= new Promise((wake) => setTimeout(wake, 50)).then(() => withCache(trim))
      }),
    drop: (fingerprint) =>
      withCache(async (cache) => {
        for (const key of await cache.keys())
          if (key.url.includes(fingerprint)) await cache.delete(key)
      }),
  }
}
