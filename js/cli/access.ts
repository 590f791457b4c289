// The flags that reach files, which every command has.
import { openOn } from '../api.js'
import { nodePlatform } from '../runtime/node-platform.js'
import type { Platform } from '../runtime/platform.js'
import { Pool } from '../runtime/pool.js'
import type { ReopeningIndex } from '../search/reopening-index.js'
import type { HttpOptions, OpenOptions, S3Options } from '../types.js'
import { type Arguments, type Flag, unexpected, wrongCall } from './arguments.js'
import { findCredentials } from './aws-credentials.js'
import { loadProfile } from './aws-profile.js'
import { DiskStore } from './disk-store.js'
import { isBucket, readText } from './locations.js'

export const ACCESS_FLAGS: Record<string, Flag> = {
  'key-file': { value: 'FILE', help: 'Encrypt or decrypt with the key in this file' },
  splits: { value: 'FOLDER', help: "Where a metastore's splits are, if not beside it" },
  timeout: { value: 'N', help: 'Seconds that a request may stall; 10 by default' },
  'cache-dir': { value: 'FOLDER', help: 'Keep the ranges that searches read in this folder' },
  'cache-size': { value: 'SIZE', help: 'Its bound, as in 500MB; 1GiB by default' },
  endpoint: { value: 'URL', alias: '--endpoint-url', help: "For a store other than Amazon's" },
  region: { value: 'NAME', help: "The bucket's region" },
  profile: { value: 'NAME', help: "A profile of the AWS CLI's files" },
  addressing: { value: 'STYLE', help: 'path or virtual' },
  'access-key-id': { value: 'TEXT', help: '' },
  'secret-access-key': {
    value: 'TEXT',
    help: 'Other users can see flags: prefer AWS_SECRET_ACCESS_KEY',
  },
  'session-token': { value: 'TEXT', help: '' },
  anonymous: { help: 'Sign no request' },
  'instance-credentials': { help: 'Ask the container or the EC2 instance for them' },
}

export const VERSION_FLAG: Record<string, Flag> = {
  at: { value: 'VERSION', help: 'In a collection, the version to read; by default the latest' },
}

async function s3Options(given: Arguments, isGoogle: boolean): Promise<S3Options> {
  const { env } = process
  const profile = await loadProfile(given.text('profile'))
  const setting = (key: string): string | undefined => profile.settings.get(key) || undefined
  const addressing = given.text('addressing') ?? setting('s3.addressing_style') ?? 'auto'
  if (addressing !== 'auto' && addressing !== 'path' && addressing !== 'virtual')
    throw wrongCall('the addressing is path or virtual')
  const region = env.AWS_REGION || env.AWS_DEFAULT_REGION || setting('region')
  const endpoint = env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL || setting('endpoint_url')
  const { sessionToken, ...keys } = await findCredentials(given, profile)
  return {
    ...keys,
    // Google's keys have no token, so one that is found is Amazon's, and not for Google to see.
    sessionToken: isGoogle ? undefined : sessionToken,
    endpoint: given.text('endpoint') ?? endpoint,
    region: given.text('region') ?? (isGoogle ? undefined : region),
    addressing: addressing === 'auto' ? undefined : addressing,
  }
}

/** Credentials are looked up only if one of `locations` is in a bucket. */
export async function httpOptions(given: Arguments, ...locations: string[]): Promise<HttpOptions> {
  const timeout = given.text('timeout') ?? '10'
  if (!(Number(timeout) > 0)) throw unexpected('timeout', 'a number above 0', timeout)
  const timeoutMs = Math.min(1000 * Number(timeout), 2 ** 31 - 1)
  const buckets = locations.filter(isBucket)
  if (buckets.length === 0) return { timeoutMs }
  const isGoogle = buckets.some((url) => url.startsWith('gs:'))
  return { timeoutMs, s3: await s3Options(given, isGoogle) }
}

export async function keyOf(given: Arguments): Promise<string | undefined> {
  const path = given.text('key-file')
  if (path === undefined) return undefined
  const digits = (await readText(path)).trim()
  if (!/^[\da-f]{64}$/i.test(digits))
    throw wrongCall(`${path}: a key is 64 hexadecimal digits, as \`packseek keygen\` makes`)
  return digits
}

/** Lends `use` the index at `target`. */
export async function withIndex<T>(
  given: Arguments,
  target: string | string[],
  more: OpenOptions,
  use: (index: ReopeningIndex<unknown>) => Promise<T>,
): Promise<T> {
  const [splits, folder, capacity] = [
    given.text('splits'),
    given.text('cache-dir'),
    given.size('cache-size') ?? 2 ** 30,
  ]
  const options = {
    ...(await httpOptions(given, ...[target, splits ?? ''].flat())),
    ...more,
    key: await keyOf(given),
    at: given.count('at'),
    splits,
    persistentCacheBytes: capacity,
  }
  const store = folder === undefined ? undefined : await DiskStore.open(folder)
  const platform: Platform = {
    ...nodePlatform,
    // With no move between modules, the engine's count of reads is that of the native one.
    compile: () => nodePlatform.compile('search-full', undefined),
    rangeStore: () => store,
  }
  try {
    return await use(await openOn(platform, new Pool(1), target, options))
  } finally {
    await store?.trim(capacity)
  }
}
