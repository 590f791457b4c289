// In workerd, a request's fetches and timers die with it, and its promises then never settle. So
// there no caller may wait for another's work, and one that is gone may never have said so.
import { untilAborted } from '../abort.js'

/** Whether each caller may belong to a request of its own. */
export interface Callers {
  readonly callersAreIsolated?: boolean
}

type Work = (signal: AbortSignal | undefined) => Promise<void>

/** Callers that come while `work` runs wait for that run. Isolated ones each start their own. */
export function singleFlight(work: Work, { callersAreIsolated }: Callers): Work {
  if (callersAreIsolated) return work
  let run: Promise<void> | undefined
  return (signal) =>
    untilAborted((run ??= work(undefined).finally(() => (run = undefined))), signal)
}

const LIFETIME_MS = 60_000

/**
 * A set of what is held for calls in progress. Where callers are isolated, one may vanish without
 * deleting its item, so items expire after a minute. Elsewhere they never do.
 */
export class PendingSet<T> {
  readonly #since = new Map<T, number>()
  readonly #lifetimeMs: number

  constructor({ callersAreIsolated }: Callers) {
    this.#lifetimeMs = callersAreIsolated ? LIFETIME_MS : Infinity
  }

  /** Removes and returns the items that have expired. */
  add(item: T): T[] {
    const now = Date.now()
    const expired = []
    for (const [old, since] of this.#since) {
      if (now - since < this.#lifetimeMs) break
      this.#since.delete(old)
      expired.push(old)
    }
    this.#since.set(item, now)
    return expired
  }

  /** False if the item has expired. */
  delete(item: T): boolean {
    return this.#since.delete(item)
  }

  items(): Iterable<T> {
    return this.#since.keys()
  }
}
