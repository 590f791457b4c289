// Runs wasm instances for whoever sends it requests, in a worker or in place. wasm/abi.h describes
// the other side.

export interface HostRequest {
  instance: number
  /** Comes with an instance's first request. */
  module?: WebAssembly.Module
  /** Without a command, the instance is dropped. */
  command?: number
  message?: Uint8Array<ArrayBuffer>
}

export interface HostReply {
  /** If not, the answer is the error's code, a space and its message. */
  ok: boolean
  answer: Uint8Array<ArrayBuffer>
}

interface Exports {
  memory: WebAssembly.Memory
  _initialize(): void
  reserve(size: number): number
  run(command: number): number
  answerData(): number
  answerSize(): number
}

function instantiate(module: WebAssembly.Module): Exports {
  const system: Partial<Record<string | symbol, unknown>> = {
    proc_exit() {
      throw new Error('aborted')
    },
    clock_time_get(_clock: number, _precision: bigint, address: number) {
      const nanoseconds = BigInt(Math.floor(performance.now() * 1e6))
      new DataView(wasm.memory.buffer).setBigUint64(address >>> 0, nanoseconds, true)
      return 0
    },
  }
  // The modules need only a clock, but their libraries refer to more.
  const stubs = new Proxy({}, { get: (_, name) => system[name] ?? (() => 0) })
  const instance = new WebAssembly.Instance(module, { env: stubs, wasi_snapshot_preview1: stubs })
  const wasm = instance.exports as unknown as Exports
  wasm._initialize()
  return wasm
}

function run(wasm: Exports, command: number, message: Uint8Array): HostReply {
  // Any call may grow the memory and so replace its buffer. Addresses come as signed numbers.
  const view = (address: number, size: number): Uint8Array =>
    new Uint8Array(wasm.memory.buffer, address >>> 0, size >>> 0)
  view(wasm.reserve(message.length), message.length).set(message)
  const ok = wasm.run(command) !== 0
  return { ok, answer: view(wasm.answerData(), wasm.answerSize()).slice() }
}

/**
 * The wasm instances of one thread, by number. It runs each request at once, and never throws: an
 * instance that traps is dropped, and answers all later requests with an error.
 */
export class ModuleHost {
  readonly #instances = new Map<number, Exports>()

  handle({ instance, module, command, message = new Uint8Array() }: HostRequest): HostReply {
    let cause = 'earlier'
    try {
      if (module) this.#instances.set(instance, instantiate(module))
      const wasm = this.#instances.get(instance)
      if (wasm && command !== undefined) return run(wasm, command, message)
    } catch (error) {
      cause = String(error)
    }
    // After a trap an instance's memory cannot be trusted, so it is never entered again.
    this.#instances.delete(instance)
    const answer = new TextEncoder().encode(
      `internal the engine stopped (${cause}), perhaps for lack of memory`,
    )
    return { ok: false, answer }
  }
}
