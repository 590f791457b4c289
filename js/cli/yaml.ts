// Reads a schema in YAML. It is a file of its own, so that only such builds load the library.
import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from 'yaml'

// Aliases can make a small file mean a huge one.
const MOST_NODES = 1 << 20
const MOST_NESTING = 200

const JSON_LITERAL = /^(true|false|-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?)$/

/**
 * As in native/cli/schema_file.cc, only what JSON would take for a literal is one, and each value
 * stays on its line. An error's message is to follow the file's name.
 */
export function yamlToJson(text: string): string {
  const lineCounter = new LineCounter()
  const document = parseDocument(text, { schema: 'failsafe', uniqueKeys: false, lineCounter })
  const [error] = document.errors
  if (error) {
    const cause = error.message.replace(/ at line \d.*/s, '')
    throw new Error(`, line ${String(error.linePos?.[0].line)}: neither JSON nor YAML: ${cause}`)
  }
  const tooComplex = new Error(': it is empty, or too complex for a schema')
  if (document.contents === null) throw tooComplex

  let line = 1
  const moveTo = (node: unknown): string => {
    const start = isNode(node) ? (node.range?.[0] ?? 0) : 0
    const breaks = Math.max(lineCounter.linePos(start).line - line, 0)
    line += breaks
    return '\n'.repeat(breaks)
  }

  let nodes = 0
  const spell = (node: unknown, depth: number): string => {
    if (depth > MOST_NESTING || ++nodes > MOST_NODES) throw tooComplex
    if (isAlias(node)) return spell(node.resolve(document), depth + 1)
    if (isSeq(node))
      return `[${node.items.map((item) => moveTo(item) + spell(item, depth + 1)).join(',')}]`
    if (isMap(node)) {
      const members = node.items.map(({ key, value }) => {
        if (!isScalar(key)) throw tooComplex
        return `${moveTo(key)}${JSON.stringify(key.source)}:${spell(value, depth + 1)}`
      })
      return `{${members.join(',')}}`
    }
    if (!isScalar(node)) return 'null'
    const { source = '', type } = node
    if (type === 'PLAIN' && ['', '~', 'null'].includes(source)) return 'null'
    return type === 'PLAIN' && JSON_LITERAL.test(source) ? source : JSON.stringify(source)
  }
  return moveTo(document.contents) + spell(document.contents, 0)
}
