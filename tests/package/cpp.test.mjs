import assert from 'node:assert/strict'
import { readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { root, run, temporaryFolder } from '../support/cli.mjs'

/** The names that an archive defines, but for the weak ones of inline functions. */
async function symbolsOf(archive) {
  const { stdout } = await run('nm', ['-g', '-P', join(root, 'build/native/native', archive)])
  return [...stdout.matchAll(/^(\S+) [BCDGRST] /gm)].map((match) => match[1])
}

test('the library takes no name of a third party', async () => {
  const symbols = await symbolsOf('libpackseek.a')
  assert.ok(symbols.length > 1000)
  // Boost asks a program without exceptions for the second.
  assert.deepEqual(
    symbols.filter((name) => !/packseek|5boost15throw_exception/.test(name)),
    [],
  )
})

test("the C++ example runs with the installed library, beside a host's zstd, LZ4 and CRoaring", async () => {
  const cwd = temporaryFolder()
  const names = (await symbolsOf('libpackseek_internals.a')).filter((name) =>
    /^(ZSTD|LZ4|roaring)_/.test(name),
  )
  assert.ok(names.includes('ZSTD_decompress') && names.includes('roaring_bitmap_free'))
  // The host's fail at once, if the library calls them in place of its own.
  writeFileSync(
    join(cwd, 'host.c'),
    names.map((name) => `void ${name}(void) { __builtin_trap(); }\n`).join(''),
  )
  await run('cc', ['-c', 'host.c'], { cwd })
  await run('cmake', ['--install', join(root, 'build/native'), '--prefix', cwd])
  await run('cmake', [
    '-G',
    'Ninja',
    '-S',
    join(root, 'examples/cpp'),
    '-B',
    cwd,
    `-DCMAKE_PREFIX_PATH=${cwd}`,
    `-DCMAKE_EXE_LINKER_FLAGS=${cwd}/host.o`,
  ])
  await run('cmake', ['--build', cwd])
  const { stdout } = await run('./example', [join(root, 'tests/samples/rows.ndjson'), 'owl'], {
    cwd,
  })
  assert.match(stdout, /^\{"id":3,"name":"owl",.*\}\n$/)
})

test('CPack makes a .deb that holds the command line and names its libraries', async () => {
  const cwd = temporaryFolder()
  await run('cpack', ['--config', join(root, 'build/native/CPackConfig.cmake')], { cwd })
  const deb = readdirSync(cwd).find((name) => name.endsWith('.deb'))
  assert.match(
    (await run('dpkg-deb', ['--field', deb], { cwd })).stdout,
    /^Depends: .*libcurl4[^]*^Package: packseek$/m,
  )
  await run('dpkg-deb', ['--extract', deb, 'unpacked'], { cwd })
  assert.deepEqual(readdirSync(join(cwd, 'unpacked/usr')), ['bin', 'share'])
  assert.ok(readdirSync(join(cwd, 'unpacked/usr/share/packseek/dist')).includes('search.wasm'))
  assert.deepEqual(readdirSync(join(cwd, 'unpacked/usr/share/doc/packseek')), ['LICENSE', 'NOTICE'])
  const { stdout } = await run(
    'unpacked/usr/bin/packseek',
    ['search', join(root, 'tests/samples/v1/rows.split'), '--limit', '0'],
    { cwd },
  )
  assert.equal(stdout, '{"count":4}\n')
})
