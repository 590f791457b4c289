// Turns a search's options into JSON. The module checks them: see core/query/search_options.h.
import { PackseekError } from '../errors.js'
import { stringifyExactly } from '../json.js'

/** What JSON would drop or change becomes null, which the module refuses by the option's name. */
function nullUnlessPlain(this: Record<string, unknown>, key: string): unknown {
  const value = this[key]
  if (typeof value === 'string') return value.toWellFormed()
  return / (Number|Boolean|Array|Object)]/.test({}.toString.call(value)) ? value : null
}

function spell([name, value]: [string, unknown]): string {
  try {
    const json =
      name === 'params'
        ? stringifyExactly(value)
        : value instanceof Uint32Array
          ? `[${value.join()}]`
          : JSON.stringify(value, nullUnlessPlain)
    return `${JSON.stringify(name)}:${json}`
  } catch (error) {
    throw new PackseekError('invalid_argument', `the option "${name}": ${(error as Error).message}`)
  }
}

export const encodeRequest = (options: object): string =>
  `{${Object.entries(options)
    .filter(([, value]) => value !== undefined)
    .map(spell)
    .join()}}`
