// Takes valid JSON apart as text. Parsing would respell its numbers and reorder its members.

/** The texts between the outermost commas and colons of an array or an object. */
function partsOf(json: string): string[] {
  const parts: string[] = []
  let [depth, start, isInString] = [0, 0, false]
  for (let at = 0; at < json.length; at++) {
    const character = json.charAt(at)
    if (character === '\\') at++
    else if (character === '"') isInString = !isInString
    else if (isInString) continue
    else if ('[{'.includes(character) && depth++ === 0) start = at + 1
    else if (']}'.includes(character) ? --depth === 0 : depth === 1 && ',:'.includes(character)) {
      parts.push(json.slice(start, at).trim())
      start = at + 1
    }
  }
  return parts.filter(Boolean)
}

export const itemsOf = (array = '[]'): string[] => partsOf(array)

export type Member = [name: string, json: string]

export const membersOf = (object = '{}'): Member[] =>
  partsOf(object).flatMap<Member>((part, i, all) =>
    i % 2 === 0 ? [[JSON.parse(part) as string, all[i + 1] ?? '']] : [],
  )

/** For an object whose names are known. */
export const byName = (object?: string): Partial<Record<string, string>> =>
  Object.fromEntries(membersOf(object))

export const objectOf = (members: Member[]): string =>
  `{${members.map(([name, json]) => `${JSON.stringify(name)}:${json}`).join(',')}}`

/** A string without its quotes, and anything else as it is spelled. */
export const plain = (json = ''): string =>
  json.startsWith('"') ? (JSON.parse(json) as string) : json

export function isObject(text: string): boolean {
  try {
    JSON.parse(text)
    return text.trimStart().startsWith('{')
  } catch {
    return false
  }
}
