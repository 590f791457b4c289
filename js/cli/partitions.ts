// Reads the keys of Hive's partitions from paths such as sales/year=2024/city=K%C3%B6ln/0.parquet.
import type { Constants } from '../build/parquet.js'
import { displayName } from './locations.js'

/** As Hive, Spark and Arrow spell it, and as DuckDB has. */
const NULLS = ['__HIVE_DEFAULT_PARTITION__', 'NULL', '']

// Months, days and hours are padded to two digits. A longer value with a zero in front is a code.
const LITERALS = [/^(0\d|-?(0|[1-9]\d*)(\.\d+)?)$/, /^(true|false)$/]

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}

function keysIn(location: string): Map<string, string> {
  const keys = new Map<string, string>()
  const isUrl = /^https?:\/\//i.test(location)
  for (const folder of displayName(location).split(/[/\\]/).slice(0, -1)) {
    const [, key, value = ''] = /^([^=]+)=(.*)$/s.exec(isUrl ? unescaped(folder) : folder) ?? []
    if (key) keys.set(unescaped(key), unescaped(value))
  }
  return keys
}

/** For each location, its keys. One is a number or a bool only if it is so in all of them. */
export function partitionsOf(locations: string[]): Constants[] {
  const all = locations.map(keysIn)
  const literals = new Map<string, RegExp[]>()
  for (const [key, value] of all.flatMap((keys) => [...keys])) {
    const suits = (literal: RegExp) => NULLS.includes(value) || literal.test(value)
    literals.set(key, (literals.get(key) ?? LITERALS).filter(suits))
  }
  const spell = (key: string, value: string): string => {
    if (NULLS.includes(value)) return 'null'
    return literals.get(key)?.length ? value.replace(/^0(?=\d)/, '') : JSON.stringify(value)
  }
  return all.map((keys) => Array.from(keys, ([key, value]) => [key, spell(key, value)]))
}
