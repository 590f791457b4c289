import { PackseekError } from '../errors.js'
import { type HostReply, type HostRequest, ModuleHost } from './module-host.js'

/** Somewhere that a ModuleHost runs. It answers requests in order. */
export interface Thread {
  send(request: HostRequest): Promise<HostReply>
  /** Ends whatever it is doing, and frees its instances. Absent if dropping it does as much. */
  stop?(): void
}

/** For where there are no workers, or where nothing else needs the thread. */
export function inPlace(): Thread {
  const host = new ModuleHost()
  return { send: (request) => Promise.resolve(host.handle(request)) }
}

interface WorkerHandle {
  postMessage(request: HostRequest, transfer: ArrayBuffer[]): void
  terminate(): unknown
}

/**
 * A thread that is a Web Worker or a Node worker. Its owner must pass the worker's messages to
 * `receive` and its errors to `fail`, after which every request is rejected.
 */
export class WorkerThread implements Thread {
  readonly #worker: WorkerHandle
  readonly #waiting: { resolve(reply: HostReply): void; reject(error: Error): void }[] = []
  #failure: Error | undefined

  constructor(worker: WorkerHandle) {
    this.#worker = worker
  }

  send(request: HostRequest): Promise<HostReply> {
    if (this.#failure) return Promise.reject(this.#failure)
    return new Promise((resolve, reject) => {
      this.#worker.postMessage(request, request.message ? [request.message.buffer] : [])
      this.#waiting.push({ resolve, reject })
    })
  }

  receive(reply: HostReply): void {
    this.#waiting.shift()?.resolve(reply)
  }

  fail(message: string): void {
    this.#failure ??= new PackseekError('internal', message)
    for (const request of this.#waiting.splice(0)) request.reject(this.#failure)
  }

  stop(): void {
    this.#worker.terminate()
    this.fail('the worker was stopped')
  }
}
