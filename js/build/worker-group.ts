// Drives the build module. wasm/build.cc describes its commands.
import type { Platform } from '../runtime/platform.js'
import { decodeText, type Instance, Pool } from '../runtime/pool.js'
import type { BuildProgress, BuildReport, Modules } from '../types.js'
import { codePageOf } from './code-page.js'
import type { Input } from './input.js'

const [START, READ, NEXT_STAGE, TAKE_JOB, RUN_JOB, ACCEPT, ASSEMBLE, TAKE_BYTES] = [
  0, 1, 2, 3, 4, 5, 6, 7,
]
const [START_INPUT, END_INPUT, DESCRIBE, FORMAT_OF_NAME, SET_CODE_PAGE] = [8, 9, 10, 11, 12]

type Report = (progress: BuildProgress) => void

/** More workers than this would wait for the coordinator. */
const MOST_WORKERS = 8

/**
 * The wasm instances of one build: a coordinator, and up to a worker for each core. It serves one build,
 * and must be closed whether that succeeds or not.
 */
export class WorkerGroup {
  readonly #instantiate: () => Instance
  readonly #coordinator: Instance
  readonly #workers: Instance[] = []
  readonly #pending: Promise<Uint8Array>[] = []
  #size: number
  #jobsOfStage = 0

  constructor(platform: Platform, modules?: Modules) {
    this.#size = Math.min(platform.cores, MOST_WORKERS)
    const pool = new Pool(1 + this.#size)
    const module = platform.compile('build', modules)
    this.#instantiate = () => pool.instantiate(module, () => platform.spawn('build', modules))
    this.#coordinator = this.#instantiate()
  }

  /** Empty if the name shows none. */
  async formatOf(fileName: string): Promise<string> {
    return decodeText(await this.#coordinator.call(FORMAT_OF_NAME, [fileName]))
  }

  /** The first step. Then comes `describe` if the options have `schemaOnly`, or else `finish`. */
  async read(inputs: Input[], options: string, report: Report): Promise<void> {
    const encoding = decodeText(await this.#coordinator.call(START, [options]))
    if (encoding) await this.#coordinator.call(SET_CODE_PAGE, [codePageOf(encoding)])
    const isSized = inputs.every(({ size }) => size > 0)
    const total = isSized ? inputs.reduce((sum, { size }) => sum + size, 0) : 0
    let done = 0
    for (const input of inputs) {
      let isStarted = false
      // Only its first piece shows what an input is.
      const start = async (): Promise<void> => {
        if (isStarted) return
        isStarted = true
        // Nothing has been read, so the build can start again with what it now knows.
        if (done === 0 && input.amend) await this.#coordinator.call(START, [input.amend(options)])
        const facts = Uint8Array.of(Number(input.isRows === true), Number(inputs.length > 1))
        await this.#coordinator.call(START_INPUT, [facts, input.name])
      }
      for await (const piece of input.pieces) {
        await start()
        await this.#coordinator.call(READ, [piece])
        await this.#dispatch()
        report({ stage: 'reading', done: (done += piece.length), total })
      }
      await start()
      await this.#coordinator.call(END_INPUT)
      await this.#dispatch()
    }
    await this.#finishStage()
  }

  async describe(): Promise<BuildReport & { schema: string }> {
    return JSON.parse(decodeText(await this.#coordinator.call(DESCRIBE))) as BuildReport & {
      schema: string
    }
  }

  async finish(report: Report): Promise<[Blob, BuildReport]> {
    // An input too small to need more workers is not worth starting them for now.
    this.#size = this.#workers.length

    for (const stage of ['storing', 'indexing'] as const) {
      const total = Number(decodeText(await this.#coordinator.call(NEXT_STAGE)))
      let done = 0
      await this.#finishStage(() => {
        report({ stage, done: ++done, total })
      })
    }
    for (const worker of this.#workers) worker.close()
    return this.#assemble()
  }

  /** Stops all work and frees all memory. */
  close(): void {
    this.#size = 0
    for (const instance of [this.#coordinator, ...this.#workers]) instance.close()
  }

  /** Hands out the coordinator's jobs, waiting for results only to keep the workers' queues short. */
  async #dispatch(onResult?: () => void): Promise<void> {
    for (
      let job = await this.#coordinator.call(TAKE_JOB);
      job.length > 0 && this.#size > 0;
      job = await this.#coordinator.call(TAKE_JOB)
    ) {
      const worker = (this.#workers[this.#jobsOfStage++ % this.#size] ??= this.#instantiate())
      const result = worker.call(RUN_JOB, [job])
      result.catch(() => undefined) // It is reported in its turn.
      this.#pending.push(result)
      await this.#collect(2 * this.#size, onResult)
    }
  }

  async #collect(mostPending: number, onResult?: () => void): Promise<void> {
    for (const result of this.#pending.splice(0, this.#pending.length - mostPending)) {
      await this.#coordinator.call(ACCEPT, [await result])
      onResult?.()
    }
  }

  async #finishStage(onResult?: () => void): Promise<void> {
    await this.#dispatch(onResult)
    await this.#collect(0, onResult)
    this.#jobsOfStage = 0
  }

  async #assemble(): Promise<[Blob, BuildReport]> {
    const report = JSON.parse(decodeText(await this.#coordinator.call(ASSEMBLE))) as BuildReport
    const pieces: Blob[] = []
    for (
      let bytes = await this.#coordinator.call(TAKE_BYTES);
      bytes.length > 0;
      bytes = await this.#coordinator.call(TAKE_BYTES)
    ) {
      pieces.push(new Blob([bytes]))
    }
    return [new Blob(pieces, { type: 'application/octet-stream' }), report]
  }
}
