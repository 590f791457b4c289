import { toHex } from '../hex.js'
import { decodeText, join } from '../runtime/pool.js'
import type { Reply, Source } from './source.js'

/** Keeps ranges by keys of the form `fingerprint/begin/end`. One that fails is merely empty. */
export interface RangeStore {
  get(key: string): Promise<Uint8Array | undefined>
  put(key: string, bytes: Uint8Array): Promise<unknown>
  drop(fingerprint: string): Promise<unknown>
}

/** Tells this version of this file from any other; undefined if nothing does. */
async function fingerprint(name: string, { bytes, version }: Reply): Promise<string | undefined> {
  // Our files start with a head or an envelope that is different in each build.
  if (version === undefined && !decodeText(bytes.subarray(0, 16)).includes('PACKSE'))
    return undefined
  const digest = await crypto.subtle.digest('SHA-256', join([name, version ?? '', bytes]))
  return toHex(new Uint8Array(digest))
}

/** The first read always goes to the host, since it shows which version the file is. */
export function persistentSource(source: Source, store: RangeStore): Source {
  let file: Promise<string | undefined> | undefined
  return {
    name: source.name,
    async read(begin, end, signal) {
      const id = await file
      const key = id && begin < end && `${id}/${String(begin)}/${String(end)}`
      const kept = key && (await store.get(key))
      if (kept) return { bytes: kept, fileSize: undefined, fromCache: true }

      const reply = await source.read(begin, end, signal)
      file ??= fingerprint(source.name, reply)
      if (key && reply.bytes.length === end - begin) await store.put(key, reply.bytes)
      return reply
    },
    async forget() {
      const id = await file
      if (id) await store.drop(id)
    },
  }
}
