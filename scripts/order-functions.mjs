// Reorders a wasm module's functions in place, so that it compresses better. No instruction changes
// but for the numbers in calls.
//
// Usage: node scripts/order-functions.mjs FILE.wasm
//
// Gzip looks back only 32 KiB, and the linker leaves alike functions, such as the instances of one
// template, far apart. Binaryen can order functions only by their names or by their callers.
import assert from 'node:assert/strict'
import { readFileSync, writeFileSync } from 'node:fs'

const SECTION = { function: 3, export: 7, start: 8, element: 9, code: 10 }

function leb128(number) {
  const bytes = []
  for (; number > 127; number >>>= 7) bytes.push((number & 127) | 128)
  return Buffer.from([...bytes, number])
}

const sized = (bytes) => Buffer.concat([leb128(bytes.length), bytes])
const vectorOf = (items) => Buffer.concat([leb128(items.length), ...items])

/** A cursor over wasm's encoding. It notes where it has passed the number of a function. */
class Reader {
  #bytes
  #at = 0
  references = []

  constructor(bytes) {
    this.#bytes = bytes
  }

  get isDone() {
    return this.#at === this.#bytes.length
  }

  take(count) {
    assert(this.#at + count <= this.#bytes.length, 'the module ends too soon')
    return this.#bytes.subarray(this.#at, (this.#at += count))
  }

  /** It skips a signed number too, but then the value means nothing. */
  number() {
    for (let value = 0, scale = 1; ; scale *= 128) {
      const [byte] = this.take(1)
      value += (byte & 127) * scale
      if (byte < 128) return value
    }
  }

  numbers(count) {
    return Array.from({ length: count }, () => this.number())
  }

  vector(readItem) {
    return Array.from({ length: this.number() }, readItem)
  }

  reference() {
    this.references.push({ begin: this.#at, target: this.number(), end: this.#at })
  }

  /** All its bytes, with each function's number replaced. */
  renumbered(numberOf) {
    const pieces = []
    let at = 0
    for (const { begin, target, end } of this.references) {
      pieces.push(this.#bytes.subarray(at, begin), leb128(numberOf(target)))
      at = end
    }
    return Buffer.concat([...pieces, this.#bytes.subarray(at)])
  }
}

const within = (code, first, last) => first <= code && code <= last

function skipSimdOperands(reader) {
  const code = reader.number()
  if (code <= 11 || within(code, 84, 93)) reader.numbers(2) // An alignment and an offset.
  if (within(code, 21, 34) || within(code, 84, 91)) reader.take(1) // A lane.
  if (within(code, 12, 13)) reader.take(16) // A constant or a shuffle.
}

/** Knows wasm 1.0, SIMD, sign extension, saturating conversions, memory.copy and memory.fill. */
function skipInstruction(reader) {
  const [code] = reader.take(1)
  if (code === 0x10) reader.reference()
  else if (code === 0x0e) reader.numbers(reader.number() + 1)
  else if (code === 0x11 || within(code, 0x28, 0x3e)) reader.numbers(2)
  else if (within(code, 0x02, 0x04) || within(code, 0x0c, 0x0d)) reader.number()
  else if (within(code, 0x20, 0x24) || within(code, 0x3f, 0x42)) reader.number()
  else if (within(code, 0x43, 0x44)) reader.take(code === 0x43 ? 4 : 8)
  else if (code === 0xfd) skipSimdOperands(reader)
  else if (code === 0xfc) {
    const second = reader.number()
    assert(second <= 7 || within(second, 10, 11), `unknown instruction 0xfc ${second}`)
    if (second > 7) reader.numbers(second === 10 ? 2 : 1)
  } else {
    const isPlain = [0x00, 0x01, 0x05, 0x0b, 0x0f, 0x1a, 0x1b].includes(code)
    assert(isPlain || within(code, 0x45, 0xc4), `unknown instruction 0x${code.toString(16)}`)
  }
}

function readBody(bytes) {
  const reader = new Reader(bytes)
  reader.vector(() => reader.numbers(2)) // The locals.
  while (!reader.isDone) skipInstruction(reader)
  return reader
}

/** Finds the references in any section but that of the code. */
function readSection(id, bytes) {
  const reader = new Reader(bytes)
  if (id === SECTION.start) reader.reference()
  if (id === SECTION.export) {
    reader.vector(() => {
      reader.take(reader.number())
      if (reader.number() === 0) reader.reference()
      else reader.number()
    })
  }
  if (id === SECTION.element) {
    reader.vector(() => {
      const [flags, opcode, , end] = reader.numbers(4)
      assert.deepEqual([flags, opcode, end], [0, 0x41, 0x0b], 'unknown kind of element segment')
      reader.vector(() => reader.reference())
    })
  }
  return reader
}

/** The distinct runs of six bytes in each body. A run lists the bodies that have it. */
function runsOf(bodies) {
  const LENGTH = 6
  const runs = new Map()
  return bodies.map((body, i) => {
    const own = new Set()
    for (let at = 0; at + LENGTH <= body.length; at++) own.add(body.readUIntLE(at, LENGTH))
    return Array.from(own, (key) => {
      if (!runs.has(key)) runs.set(key, { bodies: [], inWindow: 0 })
      runs.get(key).bodies.push(i)
      return runs.get(key)
    })
  })
}

/** Next always comes the body that shares the most with those in gzip's window. */
function orderBySimilarity(bodies) {
  const WINDOW_BYTES = 24_000
  const runs = runsOf(bodies)
  const shared = new Float64Array(bodies.length)
  const changeWindow = (body, step) => {
    for (const run of runs[body]) {
      const wasAbsent = run.inWindow === 0
      run.inWindow += step
      if (!wasAbsent && run.inWindow > 0) continue
      // A run that many bodies have will be in the window anyway.
      const weight = step / Math.sqrt(run.bodies.length)
      for (const other of run.bodies) shared[other] += weight
    }
  }
  const likeness = (body) => shared[body] / (runs[body].length + 10)

  const order = []
  const left = [...bodies.keys()]
  for (let oldest = 0, bytes = 0; left.length > 0;) {
    const next = left.reduce((best, body) => (likeness(body) > likeness(best) ? body : best))
    order.push(...left.splice(left.indexOf(next), 1))
    changeWindow(next, 1)
    bytes += bodies[next].length
    while (bytes - bodies[order[oldest]].length > WINDOW_BYTES) {
      bytes -= bodies[order[oldest]].length
      changeWindow(order[oldest++], -1)
    }
  }
  return order
}

function reordered(bytes) {
  const module = new WebAssembly.Module(bytes)
  // It is a build for a profiler, whose names go by the functions' numbers.
  if (WebAssembly.Module.customSections(module, 'name').length > 0) return bytes
  const imported = WebAssembly.Module.imports(module).filter(({ kind }) => kind === 'function')

  const file = new Reader(bytes)
  const header = file.take(8)
  const sections = []
  while (!file.isDone) sections.push({ id: file.number(), content: file.take(file.number()) })
  const itemsOf = (wanted, readItem) => {
    const reader = new Reader(sections.find(({ id }) => id === wanted).content)
    return reader.vector(() => readItem(reader))
  }
  const types = itemsOf(SECTION.function, (reader) => reader.number())
  const bodies = itemsOf(SECTION.code, (reader) => reader.take(reader.number()))

  const order = orderBySimilarity(bodies)
  const numbers = [...imported.keys()]
  for (const [place, body] of order.entries())
    numbers[imported.length + body] = imported.length + place
  const numberOf = (old) => numbers[old]

  const rewrite = ({ id, content }) => {
    if (id === SECTION.function) return vectorOf(order.map((body) => leb128(types[body])))
    if (id !== SECTION.code) return readSection(id, content).renumbered(numberOf)
    return vectorOf(order.map((body) => sized(readBody(bodies[body]).renumbered(numberOf))))
  }
  return Buffer.concat([
    header,
    ...sections.flatMap((one) => [leb128(one.id), sized(rewrite(one))]),
  ])
}

const [path] = process.argv.slice(2)
try {
  const result = reordered(readFileSync(path))
  assert(WebAssembly.validate(result), 'it would not be valid any more')
  writeFileSync(path, result)
} catch (error) {
  // A newer compiler may use more of wasm, and the module is right in any order.
  if (!(error instanceof assert.AssertionError)) throw error
  console.error(`${path} is left in the linker's order: ${error.message}`)
}
