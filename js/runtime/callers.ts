// In workerd, a request's fetches and timers die with it, and its promises then never settle. So
// there no caller may wait for another's work, and one that is gone may never have said so.
import { untilAborted } from '../abort.js'

/** Whether each caller may belong to a request of its own. */
export interface Callers {
  readonly callersAreIsolated?: boolean
}

type Work = (signal: AbortSignal | undefined) => Promise<void>

/** Callers that come while `work` runs wait for that run. Isolated ones each start their own. */
export function joinable(work: Work, { callersAreIsolated }: Callers): Work {
  if (callersAreIsolated) return work
  let run: Promise<void> | undefined
  return (signal) =>
    untilAborted((run ??= work(undefined).finally(() => (run = undefined))), signal)
}

const PATIENCE_MS = 60_000

/** What is held for callers until they come back. Isolated ones are given up after a minute. */
export class PendingSet<T> {
  readonly #since = new Map<T, number>()
  readonly #patienceMs: number

  constructor({ callersAreIsolated }: Callers) {
    this.#patienceMs = callersAreIsolated ? PATIENCE_MS : Infinity
  }

  /** Returns the items that are given up. */
  leave(item: T): T[] {
    const now = Date.now()
    const unclaimed = []
    for (const [old, since] of this.#since) {
      if (now - since < this.#patienceMs) break
      this.#since.delete(old)
      unclaimed.push(old)
    }
    this.#since.set(item, now)
    return unclaimed
  }

  /** False if the item was given up. */
  claim(item: T): boolean {
    return this.#since.delete(item)
  }

  items(): Iterable<T> {
    return this.#since.keys()
  }
}
