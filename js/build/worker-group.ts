// Drives the build module. wasm/build.cc describes its commands.
import type { Platform } from '../runtime/platform.js'
import { decodeText, type Instance, Pool } from '../runtime/pool.js'
import type { BuildProgress, BuildReport, Modules } from '../types.js'
import type { Input } from './input.js'

const [START, READ, NEXT_STAGE, TAKE_JOB, RUN_JOB, ACCEPT, ASSEMBLE, TAKE_BYTES] = [
  0, 1, 2, 3, 4, 5, 6, 7,
]
const [START_INPUT, END_INPUT, DESCRIBE, FORMAT_OF_NAME] = [8, 9, 10, 11]

type Report = (progress: BuildProgress) => void

/** More helpers than this would wait for the leader. */
const MOST_HELPERS = 8

/** The instances of one build: a leader, and up to a helper for each core. */
export class WorkerGroup {
  readonly #recruit: () => Instance
  readonly #leader: Instance
  readonly #helpers: Instance[] = []
  readonly #out: Promise<Uint8Array>[] = []
  #size: number
  #jobsOfStage = 0

  constructor(platform: Platform, modules?: Modules) {
    this.#size = Math.min(platform.cores, MOST_HELPERS)
    const pool = new Pool(1 + this.#size)
    const module = platform.compile('build', modules)
    this.#recruit = () => pool.instantiate(module, () => platform.spawn('build', modules))
    this.#leader = this.#recruit()
  }

  /** Empty if the name shows none. */
  async formatOf(fileName: string): Promise<string> {
    return decodeText(await this.#leader.call(FORMAT_OF_NAME, [fileName]))
  }

  /** The first step. Then comes `describe` if the options say that it surveys, or else `finish`. */
  async read(inputs: Input[], options: string, report: Report): Promise<void> {
    await this.#leader.call(START, [options])
    const isSized = inputs.every(({ size }) => size > 0)
    const total = isSized ? inputs.reduce((sum, { size }) => sum + size, 0) : 0
    let done = 0
    for (const { name, pieces } of inputs) {
      await this.#leader.call(START_INPUT, [name])
      for await (const piece of pieces) {
        await this.#leader.call(READ, [piece])
        await this.#handOut()
        report({ stage: 'reading', done: (done += piece.length), total })
      }
      await this.#leader.call(END_INPUT)
      await this.#handOut()
    }
    await this.#finishStage()
  }

  async describe(): Promise<BuildReport & { schema: string }> {
    return JSON.parse(decodeText(await this.#leader.call(DESCRIBE))) as BuildReport & {
      schema: string
    }
  }

  async finish(report: Report): Promise<[Blob, BuildReport]> {
    // An input too small to need more helpers is not worth starting them for now.
    this.#size = this.#helpers.length

    for (const stage of ['storing', 'indexing'] as const) {
      const total = Number(decodeText(await this.#leader.call(NEXT_STAGE)))
      let done = 0
      await this.#finishStage(() => {
        report({ stage, done: ++done, total })
      })
    }
    for (const helper of this.#helpers) helper.close()
    return this.#assemble()
  }

  /** Stops all work and frees all memory. */
  dismiss(): void {
    this.#size = 0
    for (const instance of [this.#leader, ...this.#helpers]) instance.close()
  }

  /** Hands out the leader's jobs, waiting for results only to keep the helpers' queues short. */
  async #handOut(onResult?: () => void): Promise<void> {
    for (
      let job = await this.#leader.call(TAKE_JOB);
      job.length > 0 && this.#size > 0;
      job = await this.#leader.call(TAKE_JOB)
    ) {
      const helper = (this.#helpers[this.#jobsOfStage++ % this.#size] ??= this.#recruit())
      const result = helper.call(RUN_JOB, [job])
      result.catch(() => undefined) // It is reported in its turn.
      this.#out.push(result)
      await this.#collect(2 * this.#size, onResult)
    }
  }

  async #collect(mayStayOut: number, onResult?: () => void): Promise<void> {
    for (const result of this.#out.splice(0, this.#out.length - mayStayOut)) {
      await this.#leader.call(ACCEPT, [await result])
      onResult?.()
    }
  }

  async #finishStage(onResult?: () => void): Promise<void> {
    await this.#handOut(onResult)
    await this.#collect(0, onResult)
    this.#jobsOfStage = 0
  }

  async #assemble(): Promise<[Blob, BuildReport]> {
    const report = JSON.parse(decodeText(await this.#leader.call(ASSEMBLE))) as BuildReport
    const pieces: Blob[] = []
    for (
      let bytes = await this.#leader.call(TAKE_BYTES);
      bytes.length > 0;
      bytes = await this.#leader.call(TAKE_BYTES)
    ) {
      pieces.push(new Blob([bytes]))
    }
    return [new Blob(pieces, { type: 'application/octet-stream' }), report]
  }
}
