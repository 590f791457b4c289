// Spells the values of Parquet's columns as JSON, by their types in the file's schema.
import type { SchemaElement, SchemaTree } from 'hyparquet'
import { isListLike, isMapLike } from 'hyparquet/src/schema.js'

/** Gives the JSON of a value as hyparquet decodes it, or of null. */
export type Speller = (value: unknown) => string

export const orNull =
  (spell: (value: never) => string): Speller =>
  (value) =>
    value === null || value === undefined ? 'null' : spell(value as never)

const quoted = (text: string): string => JSON.stringify(text)

const BILLION = 1_000_000_000n

/** With 0, 3, 6 or 9 digits. */
const spellFraction = (nanos: bigint): string =>
  `.${String(nanos).padStart(9, '0')}`.replace(/\.?(000)+$/, '')

/** DuckDB writes its infinite dates as the largest numbers, which are far beyond any calendar. */
function spellInstant(millis: number, spell: (iso: string) => string): string {
  const date = new Date(millis)
  if (Number.isNaN(date.getTime())) return millis < 0 ? '-infinity' : 'infinity'
  return spell(date.toISOString())
}

// A Date would lose what is finer than a millisecond.
function spellTimestamp(nanos: bigint): string {
  const fraction = ((nanos % BILLION) + BILLION) % BILLION
  const millis = Number((nanos - fraction) / BILLION) * 1000
  return spellInstant(millis, (iso) => `${iso.slice(0, -5)}${spellFraction(fraction)}Z`)
}

export const PARSERS = {
  timestampFromMilliseconds: (millis: bigint) => spellTimestamp(millis * 1_000_000n),
  timestampFromMicroseconds: (micros: bigint) => spellTimestamp(micros * 1000n),
  timestampFromNanoseconds: spellTimestamp,
  dateFromDays: (days: number) => spellInstant(days * 86_400_000, (iso) => iso.slice(0, -14)),
}

const NANOS_IN: Partial<Record<string, bigint>> = { MILLIS: 1_000_000n, MICROS: 1000n, NANOS: 1n }

function spellTimeOfDay(nanos: bigint): string {
  const seconds = nanos / BILLION
  const parts = [seconds / 3600n, (seconds / 60n) % 60n, seconds % 60n]
  const clock = parts.map((part) => String(part).padStart(2, '0')).join(':')
  return quoted(clock + spellFraction(nanos % BILLION))
}

/** As an ISO 8601 duration. */
function spellInterval({ buffer, byteOffset }: Uint8Array): string {
  const part = (at: number) => new DataView(buffer, byteOffset).getUint32(at, true)
  return quoted(`P${String(part(0))}M${String(part(4))}DT${String(part(8) / 1000)}S`)
}

function spellDecimal(unscaled: number | bigint | Uint8Array, scale: number): string {
  const whole =
    unscaled instanceof Uint8Array
      ? BigInt.asIntN(
          8 * unscaled.length,
          unscaled.reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n),
        )
      : BigInt(unscaled)
  if (scale === 0) return String(whole)
  const digits = String(whole < 0n ? -whole : whole).padStart(scale + 1, '0')
  return `${whole < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`
}

/** It is never spelled as an integer, so that its field is a float whatever its values are. */
export function spellDouble(value: number): string {
  if (Number.isNaN(value)) return 'null'
  // JSON has no word for infinity, but its readers round these to it.
  if (!Number.isFinite(value)) return value < 0 ? '-1e999' : '1e999'
  return Number.isInteger(value) && Math.abs(value) < 1e21 ? value.toFixed(1) : String(value)
}

/** Takes the fewest digits that `round` brings back to the value: 19.99, not 19.989999771118164. */
function spellNarrowFloat(value: number, fewest: number, round: (wide: number) => number): string {
  for (let digits = fewest; digits <= 9; digits++) {
    const short = Number(value.toPrecision(digits))
    if (round(short) !== value) continue
    // Halfway between two spellings, other programs print the even one, and toPrecision the upper.
    const longer = value.toExponential(digits)
    const even = Number(longer) === value ? Number(longer.replace(/(?<=[02468]\.?)5e/, 'e')) : value
    return spellDouble(even !== value && round(even) === value ? even : short)
  }
  return spellDouble(value)
}

function roundToFloat16(wide: number): number {
  const step = 2 ** (Math.max(Math.floor(Math.log2(Math.abs(wide))), -14) - 10)
  const steps = wide / step
  return step * (Math.abs(steps % 1) === 0.5 ? 2 * Math.round(steps / 2) : Math.round(steps))
}

const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })

function spellBytes(bytes: Uint8Array): string {
  try {
    return quoted(utf8.decode(bytes))
  } catch {
    return quoted(btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join('')))
  }
}

/** It is passed on as text, since parsing would round its long numbers. */
function spellJson(bytes: Uint8Array): string {
  try {
    const json = utf8.decode(bytes)
    JSON.parse(json)
    return json.replace(/[\r\n]/g, ' ')
  } catch {
    return spellBytes(bytes)
  }
}

/** For a value that shows its own type. */
export function spellAny(value: unknown): string {
  if (value === null || value === undefined) return 'null'
  if (typeof value === 'bigint') return String(value)
  if (typeof value === 'number' && !Number.isFinite(value)) return spellDouble(value)
  if (typeof value !== 'object') return JSON.stringify(value)
  if (value instanceof Uint8Array) return spellBytes(value)
  if (Symbol.iterator in value) return spellList(value as Iterable<unknown>, spellAny)
  const members = Object.entries(value).map(([name, item]) => `${quoted(name)}:${spellAny(item)}`)
  return `{${members.join(',')}}`
}

export const spellList = (items: Iterable<unknown>, spell: Speller): string =>
  `[${Array.from(items, (item) => spell(item)).join(',')}]`

/** It keeps the order of `members`, which an object would not do for names such as "2024". */
export function membersSpeller(members: [name: string, spell: Speller][]): Speller {
  const parts = members.map(([name, spell], i) => ({
    name,
    spell,
    start: `${i > 0 ? ',' : ''}${quoted(name)}:`,
  }))
  return orNull((object: Record<string, unknown>) => {
    let json = '{'
    for (const { name, spell, start } of parts) json += start + spell(object[name])
    return `${json}}`
  })
}

/** Has hyparquet hand over an element's values as they are stored. */
function takeRaw(element: SchemaElement): void {
  delete element.converted_type
  delete element.logical_type
}

function leafSpeller(element: SchemaElement): Speller {
  const { type, converted_type: converted, logical_type: logical } = element
  const kind = logical?.type ?? converted
  if (['DECIMAL', 'JSON', 'BSON'].includes(kind ?? '') || converted === 'INTERVAL') takeRaw(element)
  if (kind === 'DECIMAL') {
    const scale = logical?.type === 'DECIMAL' ? logical.scale : (element.scale ?? 0)
    return orNull((value: number | bigint | Uint8Array) => spellDecimal(value, scale))
  }
  if (kind === 'JSON') return orNull(spellJson)
  if (converted === 'INTERVAL') return orNull(spellInterval)
  const nanos = NANOS_IN[logical?.type === 'TIME' ? logical.unit : (kind?.split('TIME_')[1] ?? '')]
  if (nanos) return orNull((time: number | bigint) => spellTimeOfDay(BigInt(time) * nanos))
  if (kind === 'FLOAT16')
    return orNull((value: number) => spellNarrowFloat(value, 1, roundToFloat16))
  // Six digits always come back from a float32, and so do any fewer with zeros after them.
  if (type === 'FLOAT') return orNull((value: number) => spellNarrowFloat(value, 6, Math.fround))
  return type === 'DOUBLE' ? orNull(spellDouble) : spellAny
}

// As a list of pairs, its keys keep their types and their order.
function mapSpeller(pairs: SchemaTree): Speller {
  const [key, value] = pairs.children.map((child) => {
    const spell = spellerOf(child)
    return (pair: Record<string, unknown>) => spell(pair[child.element.name])
  })
  const spellPair = orNull((pair: Record<string, unknown>) => {
    const name = key?.(pair) ?? ''
    return `${name.startsWith('"') ? name : quoted(name)}:${value?.(pair) ?? 'null'}`
  })
  return orNull(
    (map: Partial<Record<string, unknown[]>>) =>
      `{${(map[pairs.element.name] ?? []).map(spellPair).join(',')}}`,
  )
}

function itemSpeller(node: SchemaTree): Speller {
  const [first] = node.children
  if (!first) return leafSpeller(node.element)
  if (node.element.logical_type?.type === 'VARIANT') return spellAny
  if (isMapLike(node)) {
    takeRaw(node.element)
    return mapSpeller(first)
  }
  if (isListLike(node)) {
    const [item] = first.children
    const spell = item ? spellerOf(item) : itemSpeller(first)
    return orNull((items: Iterable<unknown>) => spellList(items, spell))
  }
  return membersSpeller(node.children.map((child) => [child.element.name, spellerOf(child)]))
}

/** It changes the schema, so that hyparquet leaves alone what it would convert with a loss. */
export function spellerOf(node: SchemaTree): Speller {
  const spell = itemSpeller(node)
  if (node.element.repetition_type !== 'REPEATED') return spell
  return orNull((items: Iterable<unknown>) => spellList(items, spell))
}
