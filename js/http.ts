// Requests that are tried again after a transient failure. native/storage/http/remote.cc has the same policy.
import { onAbort, untilAborted } from './abort.js'
import { PackseekError } from './errors.js'
import type { Remote } from './remote.js'

const MOST_FAILURES = 6 // A time-out counts as two.
const MOST_REDIRECTS = 10
const FIRST_BACKOFF_MS = 100
const LONGEST_WAIT_MS = 30_000
const DEFAULT_TIMEOUT_MS = 10_000

/**
 * A network failure that is worth a retry. `waitMs` is the least to wait first, and `weight` is how
 * many failures it counts as.
 */
export class TransientError extends PackseekError {
  constructor(
    message: string,
    readonly waitMs = 0,
    readonly weight = 1,
    cause?: unknown,
  ) {
    super('network', message, { cause })
  }
}

type Init = RequestInit & { headers?: Record<string, string> }

/** Reads a response. It calls `alive` whenever more of the body comes. */
type Take<T> = (response: Response, alive: () => void) => Promise<T>

/** Sends a request, as often as it takes, and lets `take` read the response. */
export async function exchange<T>(remote: Remote, init: Init, take: Take<T>): Promise<T> {
  for (let tries = 1, failures = 0; ; tries++) {
    try {
      return await tryOnce(remote, init, take)
    } catch (error) {
      init.signal?.throwIfAborted()
      if (!(error instanceof TransientError)) throw error
      const { message, waitMs, weight, cause } = error
      if (waitMs > LONGEST_WAIT_MS)
        throw new PackseekError(
          'network',
          `${message}, and asks to wait ${String(waitMs / 1000)} s`,
        )
      if ((failures += weight) >= MOST_FAILURES)
        throw new PackseekError('network', `${message}, in ${String(tries)} tries`, { cause })
      // Random, so that clients that failed together do not come back together.
      const backoff = FIRST_BACKOFF_MS * 2 ** (failures - 1) * (0.5 + Math.random() / 2)
      await sleep(Math.max(waitMs, backoff), init.signal ?? undefined)
    }
  }
}

async function sleep(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined
  await untilAborted(
    new Promise((wake) => (timer = setTimeout(wake, milliseconds))),
    signal,
  ).finally(() => {
    clearTimeout(timer)
  })
}

async function tryOnce<T>(remote: Remote, init: Init, take: Take<T>): Promise<T> {
  const attempt = new AbortController()
  const unsubscribe = onAbort(init.signal ?? undefined, attempt.abort.bind(attempt))
  const { timeoutMs = DEFAULT_TIMEOUT_MS } = remote.options
  let timer: ReturnType<typeof setTimeout> | undefined
  const alive = (): void => {
    clearTimeout(timer)
    // fetch does not tell how an upload is getting on.
    if (init.body) return
    timer = setTimeout(() => {
      attempt.abort(
        new TransientError(`timed out: nothing came for ${String(timeoutMs / 1000)} s`, 0, 2),
      )
    }, timeoutMs)
  }
  let response: Response | undefined
  try {
    alive()
    response = await untilAborted(send(remote, { ...init, signal: attempt.signal }), attempt.signal)
    return await untilAborted(take(response, alive), attempt.signal)
  } catch (cause) {
    const encoding = response?.ok && response.headers.get('Content-Encoding')
    const blame = encoding ? `; the host compresses the file (Content-Encoding: "${encoding}")` : ''
    if (cause instanceof PackseekError)
      throw Object.assign(cause, { message: cause.message + blame })
    throw new TransientError(
      `the request failed: ${describe(cause, remote, response)}${blame}`,
      0,
      1,
      cause,
    )
  } finally {
    clearTimeout(timer)
    unsubscribe()
  }
}

/** Another origin that a redirect leads to gets none of the caller's headers, and no signature. */
async function send(remote: Remote, init: Init): Promise<Response> {
  const { fetch: fetcher = fetch, headers: given } = remote.options
  if (!given && !remote.sign) return fetcher(remote.url.href, init)

  const headers = new Headers(given)
  for (const [name, value] of Object.entries(init.headers ?? {})) headers.set(name, value)
  let url = remote.url
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    const signed = (await remote.sign?.(url, init.method ?? 'GET', headers)) ?? headers
    const response = await fetcher(url.href, { ...init, headers: signed, redirect: 'manual' })
    // A browser does not say where a redirect leads. It can only be followed from the start, bare.
    if (response.type === 'opaqueredirect') return fetcher(url.href, init)
    const location = response.headers.get('Location')
    if (location === null || Math.floor(response.status / 100) !== 3) return response
    await response.body?.cancel()
    url = new URL(location, url)
    if (url.origin !== remote.url.origin) return fetcher(url.href, init)
  }
  throw new PackseekError('network', 'the host redirects in circles')
}

export async function refusal(response: Response): Promise<PackseekError> {
  await response.body?.cancel()
  const { status } = response
  const http = `HTTP ${String(status)}`
  if (status === 404 || status === 410)
    return new PackseekError('not_found', `no such file (${http})`)
  if (status === 401 || status === 403)
    return new PackseekError('forbidden', `access denied (${http})`)
  const isTransient = status === 408 || status === 429 || (status >= 500 && status !== 501)
  if (!isTransient) return new PackseekError('network', `the host answered ${http}`)
  // Retry-After holds seconds or a date.
  const after = response.headers.get('Retry-After') ?? ''
  return new TransientError(
    `the host answered ${http}`,
    /^\d+$/.test(after) ? 1000 * Number(after) : Date.parse(after) - Date.now() || 0,
  )
}

function describe(error: unknown, { url, name }: Remote, response: Response | undefined): string {
  // Node's fetch keeps the reason one level down. A browser's gives none, not even for CORS.
  const reason = error instanceof Error && error.cause instanceof Error ? error.cause : error
  const message = (reason instanceof Error ? reason.message : String(reason)).replaceAll(
    url.href,
    name,
  )
  const origin = (globalThis as { location?: Location }).location?.origin
  if (response || origin === undefined || origin === url.origin) return message
  const rule = {
    AllowedOrigins: [origin],
    AllowedMethods: ['GET', 'HEAD'],
    AllowedHeaders: ['*'],
    ExposeHeaders: ['Content-Range', 'ETag'],
  }
  return `${message}. The host is unreachable, or its bucket needs the CORS rule ${JSON.stringify([rule])}`
}
