import { run } from '../support/cli.mjs'

export const row = (...cells) => console.log(`| ${cells.join(' | ')} |`)
export const header = (...cells) => [cells, cells.map(() => '---')].forEach((line) => row(...line))

/** Seconds, and the peak memory in MB. Everything written before has reached the disk. */
export async function measure(cwd, ...command) {
  await run('sync', [])
  const { stderr } = await run('/usr/bin/time', ['-f', '%e %M', ...command], { cwd })
  const [seconds, kilobytes] = stderr.trim().split('\n').at(-1).split(' ').map(Number)
  return { seconds, megabytes: Math.round((kilobytes * 1024) / 1e6) }
}

/** The median time, and the highest peak. */
export const summary = (runs) => ({
  seconds: runs.map((each) => each.seconds).sort((a, b) => a - b)[runs.length >> 1],
  megabytes: Math.max(...runs.map((each) => each.megabytes)),
})
