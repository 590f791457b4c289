// The ranges that searches read, in a folder that processes may share.
import { createHash } from 'node:crypto'
import { mkdir, readdir, readFile, rm, stat, utimes } from 'node:fs/promises'
import { join } from 'node:path'
import type { RangeStore } from '../sources/persistent-source.js'
import { failingAt, writeAtomically } from './locations.js'

// The name holds the version of the layout: a file for each range, which starts with its SHA-256.
const SUBFOLDER = 'packseek-js-v1'
const DIGEST_BYTES = 32

const digestOf = (bytes: Uint8Array): Buffer => createHash('sha256').update(bytes).digest()
const ignore = (): undefined => undefined

/**
 * A cache of ranges on disk, with a file for each. A damaged or missing file is a miss, and a write
 * that fails is ignored. It grows until `trim` is called.
 */
export class DiskStore implements RangeStore {
  readonly #folder: string

  static async open(parent: string): Promise<DiskStore> {
    const folder = join(parent, SUBFOLDER)
    await mkdir(folder, { recursive: true, mode: 0o700 }).catch(failingAt(parent))
    return new DiskStore(folder)
  }

  private constructor(folder: string) {
    this.#folder = folder
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    const path = this.#pathOf(key)
    const file = await readFile(path).catch(ignore)
    const bytes = file?.subarray(DIGEST_BYTES)
    if (!file || !bytes || !digestOf(bytes).equals(file.subarray(0, DIGEST_BYTES))) return undefined
    await utimes(path, new Date(), new Date()).catch(ignore)
    return bytes
  }

  put(key: string, bytes: Uint8Array): Promise<void> {
    const blob = new Blob([new Uint8Array(digestOf(bytes)), bytes.slice()])
    return writeAtomically(this.#pathOf(key), blob, false).catch(ignore)
  }

  async drop(fingerprint: string): Promise<void> {
    for (const path of await this.#paths())
      if (path.includes(fingerprint)) await rm(path).catch(ignore)
  }

  /** Drops the least recently used beyond `capacity` bytes. */
  async trim(capacity: number): Promise<void> {
    const files = []
    for (const path of await this.#paths()) {
      const about = await stat(path).catch(ignore)
      if (about) files.push({ path, size: about.size, usedAt: about.mtimeMs })
    }
    let room = capacity
    for (const { path, size } of files.sort((a, b) => b.usedAt - a.usedAt))
      if ((room -= size) < 0) await rm(path).catch(ignore)
  }

  #pathOf(key: string): string {
    return join(this.#folder, key.replaceAll('/', '-'))
  }

  async #paths(): Promise<string[]> {
    return ((await readdir(this.#folder).catch(ignore)) ?? []).map((name) =>
      join(this.#folder, name),
    )
  }
}
