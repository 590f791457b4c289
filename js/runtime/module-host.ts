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
  const abort = (): never => {
    throw new Error('aborted')
  }
  // The core has no use for a system, but its libraries refer to one.
  const stubs = new Proxy({}, { get: (_, name) => (name === 'proc_exit' ? abort : () => 0) })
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
