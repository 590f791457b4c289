import assert from 'node:assert/strict'
import { test } from 'node:test'
import { bareDebian } from '../support/chroot.mjs'
import { assertBuildsSameBytes } from '../support/same-bytes.mjs'

const debian = await bareDebian('trixie')
await debian.clone()

test('on a bare Debian 13, scripts/demo passes', async () => {
  const output = await debian.shell('cd /src/packseek; scripts/demo')
  assert.match(output, /Berlin[^]*body of water[^]*small tree/)
})

test('then scripts/test passes', () => debian.shell('cd /src/packseek; scripts/test'))

for (const program of ['build/native/packseek', 'node dist/cli.js']) {
  test(`${program} builds the same bytes there as here`, () =>
    assertBuildsSameBytes(`${debian.folder}/src/packseek`, (words) =>
      debian.shell(`cd /src/packseek; ${program} ${words.join(' ')} 2>/dev/null`),
    ))
}
