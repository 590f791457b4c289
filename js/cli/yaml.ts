// Reads a schema in YAML. It is a file of its own, so that only such builds load the library.
import { isAlias, isMap, isScalar, isSeq, parseDocument } from 'yaml'

// Aliases can make a small file mean a huge one.
const MOST_NODES = 1 << 20
const MOST_NESTING = 200

const JSON_LITERAL = /^(true|false|-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?)$/

/** Only what JSON would take for a literal is one, as in native/cli/schema_file.cc. */
export function yamlToJson(text: string): string {
  const document = parseDocument(text, { schema: 'failsafe', uniqueKeys: false })
  const [error] = document.errors
  if (error) {
    const cause = error.message.replace(/ at line \d.*/s, '')
    throw new Error(`line ${String(error.linePos?.[0].line)}: neither JSON nor YAML: ${cause}`)
  }
  const tooComplex = new Error('it is empty, or too complex for a schema')
  if (document.contents === null) throw tooComplex

  let nodes = 0
  const spell = (node: unknown, depth: number): string => {
    if (depth > MOST_NESTING || ++nodes > MOST_NODES) throw tooComplex
    if (isAlias(node)) return spell(node.resolve(document), depth + 1)
    if (isSeq(node)) return `[${node.items.map((item) => spell(item, depth + 1)).join(',')}]`
    if (isMap(node)) {
      const members = node.items.map(({ key, value }) => {
        if (!isScalar(key)) throw tooComplex
        return `${JSON.stringify(key.source)}:${spell(value, depth + 1)}`
      })
      return `{${members.join(',')}}`
    }
    if (!isScalar(node)) return 'null'
    const { source = '', type } = node
    if (type === 'PLAIN' && ['', '~', 'null'].includes(source)) return 'null'
    return type === 'PLAIN' && JSON_LITERAL.test(source) ? source : JSON.stringify(source)
  }
  return spell(document.contents, 0)
}
