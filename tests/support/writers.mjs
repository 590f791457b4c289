import assert from 'node:assert/strict'
import { packseek, toNdjson } from './cli.mjs'
import { seeded } from './random.mjs'

/** The records that a command prints in a pipe. */
export const recordsOf = ({ stdout }) =>
  stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line))

/**
 * Runs 8 writers on one new collection, with compact and gc beside them, and kills some at random
 * moments. Half retry under the same --id. Every acknowledged row must then be there once.
 */
export async function checkRacingWriters(collection, options = {}) {
  const { below } = seeded(8)
  const acknowledged = []
  let [kills, usual] = [0, 50]
  const attempt = async (words, input, mayBeKilled) => {
    const timeout = mayBeKilled && below(10) < 4 ? 1 + below(Math.ceil(usual)) : 120_000
    const start = performance.now()
    const result = await packseek(words, {
      ...options,
      input,
      timeout,
      killSignal: 'SIGKILL',
      mayFail: true,
    })
    // Node closes the pipes just before it kills.
    if (['SIGKILL', 'SIGPIPE'].includes(result.code)) kills++
    else assert.equal(result.code, 0, `${words[0]}: ${result.code} ${result.stderr}`)
    if (result.code === 0) usual = (usual + performance.now() - start) / 2
    return result.code === 0
  }
  const write = async (writer) => {
    for (let batch = 10 * writer; batch < 10 * writer + 10; batch++) {
      const input = toNdjson([0, 1, 2].map((row) => ({ batch, row })))
      const words = ['add', collection, '-', ...(writer % 2 ? ['--id', `batch ${batch}`] : [])]
      if (
        (await attempt(words, input, true)) ||
        (writer % 2 && (await attempt(words, input, false)))
      )
        acknowledged.push(batch)
    }
  }
  let isWriting = true
  const tend = async () => {
    while (isWriting) {
      await attempt(acknowledged.length ? ['compact', collection] : ['--version'], '', true)
      if (acknowledged.length) await attempt(['gc', collection, '--grace', '1s'], '', true)
    }
  }
  await Promise.all([
    tend(),
    Promise.all([0, 1, 2, 3, 4, 5, 6, 7].map(write)).finally(() => (isWriting = false)),
  ])

  const hits = recordsOf(await packseek(['search', collection, '--limit', '1000'], options))
  const rowsOf = (batch) =>
    hits
      .filter(({ doc }) => doc.batch === batch)
      .map(({ doc }) => doc.row)
      .join()
  for (let batch = 0; batch < 80; batch++) {
    const allowed = acknowledged.includes(batch) ? ['0,1,2'] : ['', '0,1,2']
    assert.ok(allowed.includes(rowsOf(batch)), `batch ${batch} has the rows [${rowsOf(batch)}]`)
  }
  assert.ok(
    kills >= 5 && acknowledged.length >= 50,
    `${kills} killed, ${acknowledged.length} acknowledged`,
  )
  await packseek(['verify', `${collection}/`], options)
}
