import { PackseekError } from './errors.js'
import type { SearchOptions } from './types.js'

type Reaction = (reason: unknown) => void

// One listener serves all the reads of a search. Node warns of a leak at eleven.
const reactions = new WeakMap<AbortSignal, Set<Reaction>>()

function reactionsTo(signal: AbortSignal): Set<Reaction> {
  const known = reactions.get(signal)
  if (known) return known
  const added = new Set<Reaction>()
  reactions.set(signal, added)
  signal.addEventListener('abort', () => {
    for (const react of added) react(signal.reason)
  })
  return added
}

/** Calls `react` when `signal` aborts, or at once if it has. Returns a function that unsubscribes. */
export function onAbort(signal: AbortSignal | undefined, react: Reaction): () => void {
  if (signal?.aborted) react(signal.reason)
  const others = signal && reactionsTo(signal).add(react)
  return () => others?.delete(react)
}

/** Settles as `work` does, but does not wait for it once `signal` aborts. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    void work.then(resolve, reject).finally(onAbort(signal, reject))
  })
}

/**
 * Lends `work` a signal that aborts when `signal` does, or after `timeoutMs`. Each call has a timer
 * of its own, since in workerd another request's would die with that request.
 */
export async function withDeadline<T>(
  { signal, timeoutMs = 0 }: Pick<SearchOptions, 'signal' | 'timeoutMs'>,
  work: (signal: AbortSignal | undefined) => Promise<T>,
): Promise<T> {
  // The module refuses a wrong value. A timer of 2^31 ms, which is 24 days, would fire at once.
  if (!(Number.isInteger(timeoutMs) && timeoutMs > 0 && timeoutMs < 2 ** 31)) return work(signal)
  const deadline = new AbortController()
  const unsubscribe = onAbort(signal, deadline.abort.bind(deadline))
  const timer = setTimeout(() => {
    deadline.abort(new PackseekError('timeout', `the search took over ${String(timeoutMs)} ms`))
  }, timeoutMs)
  try {
    return await untilAborted(work(deadline.signal), deadline.signal)
  } finally {
    clearTimeout(timer)
    unsubscribe()
  }
}
