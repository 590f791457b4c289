// Paths and URLs that are read or written whole.
import { readFile, rename, rm, stat, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { getSystemErrorMap } from 'node:util'
import { upload } from '../build/build.js'
import { PackseekError } from '../errors.js'
import { randomHex } from '../hex.js'
import { remoteAt } from '../remote.js'
import type { BuildOptions } from '../types.js'
import { wrongCall } from './arguments.js'

export const isBucket = (location: string): boolean => /^(s3|gs):\/\//.test(location)
export const isRemote = (location: string): boolean =>
  isBucket(location) || /^https?:\/\//i.test(location)

/** Without a password or a query string, which may be a credential. */
export const displayName = (location: string): string =>
  location.replace(/^([^/]*:\/\/)(?:[^/?#]*@)?([^?#]*).*/s, '$1$2')

export function checkIsPath(location: string): void {
  const scheme = /^[^/]*:\/\//.exec(location)?.[0]
  if (scheme) throw wrongCall(`${displayName(location)}: ${scheme} is not supported here`)
}

/** Rethrows with the place in front, and with a system's error in plain words. */
export const failingAt =
  (location: string) =>
  (cause: unknown): never => {
    if (cause instanceof PackseekError)
      throw cause.code === 'invalid_argument' ? cause : cause.at(displayName(location))
    const { errno = 0, message } = cause as NodeJS.ErrnoException
    const words = getSystemErrorMap()
      .get(errno)?.[1]
      .replace(/^./, (first) => first.toUpperCase())
    throw new Error(`${displayName(location)}: ${words ?? message}`, { cause })
  }

export const readText = (path: string): Promise<string> =>
  readFile(path, 'utf8').catch(failingAt(path))

/** A reader sees the old file or all of the new one. */
export async function writeAtomically(path: string, blob: Blob, flush = true): Promise<void> {
  const temporary = join(dirname(path), `.packseek-${randomHex(8)}.tmp`)
  try {
    await writeFile(temporary, blob.stream() as unknown as AsyncIterable<Uint8Array>, { flush })
    await rename(temporary, path)
  } finally {
    await rm(temporary, { force: true })
  }
}

/** Fails at once if it is plain that `location` cannot be written, and so before a long build. */
export async function outputAt(
  location: string,
  options: BuildOptions = {},
): Promise<(blob: Blob) => Promise<void>> {
  if (isRemote(location)) {
    const remote = remoteAt(location, options, undefined)
    return (blob) => upload(blob, remote, options)
  }
  checkIsPath(location)
  if ((await stat(location).catch(() => undefined))?.isFile() === false)
    throw wrongCall(`${location}: this is a folder or a device; name a file to write`)
  await stat(dirname(location)).catch(failingAt(location))
  return (blob) => writeAtomically(location, blob).catch(failingAt(location))
}
