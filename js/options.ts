import { PackseekError } from './errors.js'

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
  nulls: strings,
  timeField: string,
  headerLine: count,
  noHeader: flag,
  rows: string,
  skipBad: flag,
  onProgress: callable,
  uploadTo: url,
}
/** The one option of a search that the module never sees, and so cannot check. */
export const SIGNAL_RULES = { signal: object }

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
