import { untilAborted } from '../abort.js'
import type { Reply, Source } from './source.js'

interface InFlightRead {
  begin: number
  end: number
  reply: Promise<Reply>
  controller: AbortController
  readers: number
}

/** Serves a read from one in flight that covers it, which is cancelled when its last reader leaves. */
export function sharedSource(source: Source): Source {
  const inFlight = new Set<InFlightRead>()

  const start = (begin: number, end: number): InFlightRead => {
    const controller = new AbortController()
    const shared = {
      begin,
      end,
      controller,
      reply: source.read(begin, end, controller.signal),
      readers: 0,
    }
    inFlight.add(shared)
    return shared
  }

  return {
    name: source.name,
    forget: async () => source.forget?.(),
    async read(begin, end, signal) {
      signal.throwIfAborted()
      const joined =
        begin < end
          ? [...inFlight].find((other) => other.begin <= begin && end <= other.end)
          : undefined
      const shared = joined ?? start(begin, end)
      shared.readers++
      try {
        const reply = await untilAborted(shared.reply, signal)
        if (!joined) return reply
        return {
          ...reply,
          bytes: reply.bytes.subarray(begin - shared.begin, end - shared.begin),
          fromCache: true,
        }
      } finally {
        if (--shared.readers === 0) {
          inFlight.delete(shared)
          if (signal.aborted) shared.controller.abort()
        }
      }
    },
  }
}
