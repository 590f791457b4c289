#!/usr/bin/env node
// `npx packseek`: the native command line's everyday commands, with no compiler.
import { Arguments, type Command, helpOf, wrongCall } from '../cli/arguments.js'
import { buildCommand, schemaCommand } from '../cli/build-commands.js'
import { doctorCommand } from '../cli/doctor-command.js'
import { inspectCommand } from '../cli/inspect-command.js'
import { searchCommand } from '../cli/search-command.js'
import { formatTable, print, printable, tell } from '../cli/terminal.js'
import { PackseekError } from '../errors.js'

declare const PACKAGE_VERSION: string

const [FAILURE, WRONG_CALL] = [1, 2]

const COMMANDS = new Map<string, Command>([
  ['build', buildCommand],
  ['schema', schemaCommand],
  ['search', searchCommand],
  ['inspect', inspectCommand],
  ['doctor', doctorCommand],
])

const usage =
  (): string => `Builds and searches Quickwit splits and Milvus V3 packs, on disk or at a URL.
Usage: packseek [--version] [--help] COMMAND [--help]

Commands:
${formatTable(
  [...COMMANDS].map(([name, { summary }]) => ['', name, summary]),
  Infinity,
)}
The native packseek has more, for collections and for serving.
`

const asksForHelp = (word: string): boolean => word === '--help' || word === '-h'

async function main([name, ...words]: string[]): Promise<void> {
  if (name === undefined) {
    tell(usage())
    process.exitCode = WRONG_CALL
    return
  }
  const command = COMMANDS.get(name)
  const flags = words.includes('--') ? words.slice(0, words.indexOf('--')) : words
  if (name === '--version') print(`${PACKAGE_VERSION}\n`)
  else if (asksForHelp(name)) print(usage())
  else if (!command)
    throw wrongCall(
      `${name} is not one of ${[...COMMANDS.keys()].join(', ')}; the native packseek has more commands`,
    )
  else if (flags.some(asksForHelp)) print(helpOf(name, command))
  else await command.run(new Arguments(command, words))
}

// A reader such as `head` may leave early.
process.stdout.on('error', ({ code }: NodeJS.ErrnoException) => {
  if (code !== 'EPIPE') tell('packseek: standard output cannot be written\n')
  process.exit(FAILURE)
})

main(process.argv.slice(2)).catch((error: unknown) => {
  tell(`packseek: ${printable((error as Error).message)}\n`)
  const isWrongCall = error instanceof PackseekError && error.code === 'invalid_argument'
  process.exitCode = isWrongCall ? WRONG_CALL : FAILURE
})
