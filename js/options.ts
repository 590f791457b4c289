import { PackseekError } from './errors.js'
import { stringifyExactly } from './json.js'

/** What an option must be, in words, and a test for it. */
type Rule = [expected: string, test: (value: unknown) => boolean]

const string: Rule = ['a string', (value) => typeof value === 'string']
const count: Rule = [
  'a whole number from 0 up',
  (value) => Number.isSafeInteger(value) && Number(value) >= 0,
]
const object: Rule = ['an object', (value) => typeof value === 'object' && value !== null]
const callable: Rule = ['a function', (value) => typeof value === 'function']
const strings: Rule = [
  'an array of strings',
  (value) => Array.isArray(value) && value.every(string[1]),
]
const url: Rule = ['a URL', (value) => string[1](value) || value instanceof URL]
const flag: Rule = ['true or false', (value) => typeof value === 'boolean']
const sort: Rule = ['like "price:desc", or an array of such', (value) => strings[1]([value].flat())]
const widths: Rule = [
  'like { price: 10, time: "1d" }',
  (value) =>
    object[1](value) &&
    !Array.isArray(value) &&
    Object.values(value as object).every((width) => string[1](width) || typeof width === 'number'),
]
const rows: Rule = [
  'an array of row numbers',
  (value) => value instanceof Uint32Array || (Array.isArray(value) && value.every(count[1])),
]
const allRows: Rule = ['"array" or "roaring"', (value) => value === 'array' || value === 'roaring']
const packFields: Rule = [
  'an array of { name, type }',
  (value) => {
    if (!Array.isArray(value)) return false
    for (const one of value) checkOptions(one, { name: string, type: string })
    return true
  },
]
const places: Rule = ['a URL or a function', (value) => url[1](value) || callable[1](value)]

const positive: Rule = [
  'a number above 0',
  (value) => typeof value === 'number' && value > 0 && value < 2 ** 31,
]
const key: Rule = [
  '64 hexadecimal digits, or 32 bytes',
  (value) =>
    typeof value === 'string' ? value !== '' : value instanceof Uint8Array && value.length > 0,
]
const S3_RULES = {
  endpoint: string,
  region: string,
  addressing: string,
  accessKeyId: string,
  secretAccessKey: string,
  sessionToken: string,
}
const s3: Rule = ['an object', (value) => (checkOptions(value, S3_RULES), true)]

const ACCESS_RULES = {
  headers: object,
  fetch: callable,
  signal: object,
  timeoutMs: positive,
  s3,
  key,
  modules: places,
}
export const OPEN_RULES = {
  ...ACCESS_RULES,
  type: string,
  cacheBytes: count,
  persistentCacheBytes: count,
  splits: places,
  packFields,
  at: count,
}
export const BUILD_RULES = {
  ...ACCESS_RULES,
  text: strings,
  schema: object,
  field: string,
  index: string,
  type: string,
  format: string,
  identity: string,
  quickwit: string,
  encoding: string,
  decimal: string,
  dates: string,
  headerLine: count,
  skipBad: flag,
  onProgress: callable,
  uploadTo: url,
}
export const SEARCH_RULES = {
  text: string,
  where: string,
  select: string,
  limit: count,
  offset: count,
  type: string,
  defaultFields: strings,
  prefix: flag,
  count: flag,
  sort,
  fields: strings,
  snippets: strings,
  snippetLength: count,
  facets: strings,
  facetLimit: count,
  metrics: strings,
  histograms: widths,
  explain: flag,
  params: object,
  rows,
  allRows,
  signal: object,
}

/** A misspelled option that was ignored would give a wrong answer, so none is. */
export function checkOptions(options: unknown, rules: Record<string, Rule>): void {
  const names = Object.keys(rules)
  if (typeof options !== 'object' || options === null) {
    throw new PackseekError(
      'invalid_argument',
      `options must be an object, with any of ${names.join(', ')}`,
    )
  }
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue
    const rule = names.includes(name) ? rules[name] : undefined
    if (!rule)
      throw new PackseekError(
        'invalid_argument',
        `unknown option "${name}"; the options are ${names.join(', ')}`,
      )
    if (!rule[1](value))
      throw new PackseekError('invalid_argument', `the option "${name}" must be ${rule[0]}`)
  }
}

/** Options as JSON that the modules can parse, which a lone surrogate would spoil. */
export const toMessage = (options: object): string =>
  JSON.stringify(options, (_, value: unknown) =>
    typeof value === 'string' ? value.toWellFormed() : value,
  )

/** Each as JSON of its own, so that one which is not valid Unicode spoils no other option. */
export function spellParams(params: object): Record<string, string> {
  try {
    const spell = (value: unknown): string => stringifyExactly({ _: value }).slice(5, -1)
    return Object.fromEntries(Object.entries(params).map(([name, value]) => [name, spell(value)]))
  } catch (error) {
    throw new PackseekError('invalid_argument', `the option "params": ${(error as Error).message}`)
  }
}
