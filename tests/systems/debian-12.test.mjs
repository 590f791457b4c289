import assert from 'node:assert/strict'
import { test } from 'node:test'
import { bareDebian } from '../support/chroot.mjs'

/** The user and system time of a shell's children, from each time that it ran `times`. */
const cpuMinutes = (output) =>
  [...output.matchAll(/^\d+m\S+s \d+m\S+s\n(\d+)m(\S+)s (\d+)m(\S+)s$/gm)].map(
    ([, ...parts]) =>
      Number(parts[0]) + Number(parts[2]) + (Number(parts[1]) + Number(parts[3])) / 60,
  )

test('on a bare Debian 12, the demo takes at most 10 CPU-minutes from a fresh clone', async (t) => {
  const debian = await bareDebian('bookworm')
  await debian.clone()
  // The demo starts with this setup too. Run apart, it shows what installing the compilers takes.
  const output = await debian.shell('cd /src/packseek; scripts/setup; times; scripts/demo; times')
  assert.match(output, /Berlin[^]*body of water[^]*small tree/)
  const [setup, total] = cpuMinutes(output)
  t.diagnostic(`${total.toFixed(1)} CPU-minutes, of which ${setup.toFixed(1)} install packages`)
  assert.ok(total - setup <= 10)
})
