// Checks, in the C++ files given, three rules that no compiler does.
import { readFileSync } from 'node:fs'

// Each folder of core/ may include only those before it.
const LAYERS = 'base io text types query exec format index build collection'.split(' ')
const SYSTEM_HEADERS =
  /#include <(thread|mutex|random|fstream|filesystem|iostream|unistd\.h|fcntl\.h|curl\/|emscripten)/
// What may stand before a co_await: nothing, a condition, or a declaration.
const BEFORE_AWAIT = /^((if|for) \(.*\) |else |(const )?[\w:<>,* ]+&? \w+ = )?$/
const LAMBDA_OR_AGGREGATE = /\[[^\]]*\] ?[({]|\w\{/

function* faults(path) {
  const source = readFileSync(path, 'utf8').replace(/\/\/.*/g, '')
  const [top, folder] = path.split('/')
  if (top === 'core') {
    for (const [line, included] of source.matchAll(/#include "(\w+)\/.*/g)) {
      if (LAYERS.indexOf(included) > LAYERS.indexOf(folder)) yield `${line}: a later folder`
    }
    if (SYSTEM_HEADERS.test(source) && path !== 'core/base/mutex.h')
      yield 'the core must not use the operating system'
  }

  // g++ 12 miscompiles other forms; see core/io/task.h.
  const code = source.replace(/"(\\.|[^"\\\n])*"/g, '""').replace(/\s+/g, ' ')
  for (const [statement, before, after] of code.matchAll(/([^;{}]*)co_await ([^;]*);/g)) {
    const start = before.trimStart()
    const isInLoopHeader = start.split(')').length > start.split('(').length
    const fits = BEFORE_AWAIT.test(isInLoopHeader ? `for (${start}` : start)
    if (!fits || LAMBDA_OR_AGGREGATE.test(after) || after.includes('co_await')) {
      yield `${statement.trim()}: co_await must be a whole statement or initialiser, without lambdas or aggregates`
    }
  }
}

for (const path of process.argv.slice(2)) {
  for (const fault of faults(path)) {
    console.error(`${path}: ${fault}`)
    process.exitCode = 1
  }
}
