// Compiles what the native build does, with Zig's clang, libc++ and headers of macOS.
import assert from 'node:assert/strict'
import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { join, relative } from 'node:path'
import { test } from 'node:test'
import { root, run, temporaryFolder } from '../support/cli.mjs'

const scratch = temporaryFolder()

/** A folder with just the libraries' headers, as the rest of /usr/include is Linux's. */
function libraryHeaders() {
  const folder = temporaryFolder()
  const multiarch = readdirSync('/usr/include').filter((name) => name.includes('-linux-'))
  for (const name of ['absl', 'CLI', 'curl', 'microhttpd.h', 'sodium', 'sodium.h', 'yaml.h']) {
    const path = ['', ...multiarch].map((each) => join('/usr/include', each, name)).find(existsSync)
    if (path) symlinkSync(path, join(folder, name))
  }
  return folder
}
const headers = libraryHeaders()

let objects = 0
async function compile(file, flags) {
  const object = join(scratch, `${objects++}.o`)
  const words = ['c++', '-target', 'aarch64-macos.14.0', '-std=c++20', '-O0', '-g0', '-w']
  // In this Zig, only the first of <cmath> and <cfloat> gets its part of <float.h>.
  words.push('-D__need_float_float', '-D__need_infinity_nan', '-include', 'cfloat')
  await run(
    join(root, 'build/zig/ziglang/zig'),
    [...words, '-fno-sanitize=all', ...flags, '-isystem', headers, '-c', file, '-o', object],
    { env: { ...process.env, ZIG_GLOBAL_CACHE_DIR: scratch, ZIG_LOCAL_CACHE_DIR: scratch } },
  )
  assert.equal(readFileSync(object).readUInt32LE(), 0xfeedfacf, 'the magic number of Mach-O')
}

test('a call that only Linux has does not compile', async () => {
  const file = join(scratch, 'linux.cc')
  writeFileSync(file, '#include <fcntl.h>\nint flags = O_TMPFILE;\n')
  await assert.rejects(compile(file, []), /undeclared identifier 'O_TMPFILE'/)
})

test('our sources compile for macOS', { concurrency: availableParallelism() }, async (t) => {
  const build = join(root, 'build/native')
  const units = JSON.parse(readFileSync(join(build, 'compile_commands.json'), 'utf8')).filter(
    ({ command }) => / -o (core|native)\/(?!portable)/.test(command),
  )
  assert.ok(units.some(({ file }) => readFileSync(file, 'utf8').includes('os/macos.cc')))
  await Promise.all(
    units.map(({ file, command }) => {
      const flags = [...command.matchAll(/ (-[DI]|-isystem |-f(?=\S*exceptions))(\S+)/g)].map(
        ([, flag, value]) => flag.trim() + value.replaceAll('\\"', '"'),
      )
      return t.test(relative(build, file), () => compile(file, flags))
    }),
  )
})
