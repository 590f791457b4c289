import assert from 'node:assert/strict'
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { root, run, temporaryFolder } from '../support/cli.mjs'

test('the C++ example builds against the installed library, and runs', async () => {
  const cwd = temporaryFolder()
  await run('cmake', ['--install', join(root, 'build/native'), '--prefix', cwd])
  await run('cmake', [
    '-G',
    'Ninja',
    '-S',
    join(root, 'examples/cpp'),
    '-B',
    cwd,
    `-DCMAKE_PREFIX_PATH=${cwd}`,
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
  const { stdout } = await run(
    'unpacked/usr/bin/packseek',
    ['search', join(root, 'tests/samples/v1/rows.split'), '--limit', '0'],
    { cwd },
  )
  assert.equal(stdout, '{"count":4}\n')
})
