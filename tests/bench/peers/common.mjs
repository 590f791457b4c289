import { existsSync, mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { root } from '../../support/cli.mjs'
import { dataset } from '../data/datasets.mjs'

export const folder = join(root, 'build/bench')
mkdirSync(folder, { recursive: true })

export const TEXT_FIELDS = { wordnet: 'gloss', gcide: 'body' }
export const textFlags = (name) => (TEXT_FIELDS[name] ? ['--text', TEXT_FIELDS[name]] : [])

const loaded = {}
export async function rowsOf(name) {
  return (loaded[name] ??= readFileSync(await dataset(name), 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line)))
}

export const wordsOf = (text) => text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []

/** The path of a peer's file or folder, which `make(path)` writes unless an earlier run has. */
export async function kept(name, make) {
  const path = join(folder, name)
  if (existsSync(path)) return path
  rmSync(`${path}.partial`, { recursive: true, force: true })
  await make(`${path}.partial`)
  renameSync(`${path}.partial`, path)
  return path
}

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1]
export const geometricMean = (numbers) =>
  Math.exp(numbers.reduce((sum, n) => sum + Math.log(n), 0) / numbers.length)
export const times = (ratio) => `${ratio.toFixed(ratio < 10 ? 2 : 0)}×`
export const table = (head, rows) =>
  [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')

export const summary = (rows) => table(['Work', 'Measured'], rows)
