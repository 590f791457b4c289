// Holds the server to the table of a search's options.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { root, temporaryFolder } from '../support/cli.mjs'
import { startServer } from '../support/server.mjs'

const table = JSON.parse(readFileSync(join(root, 'core/query/search_options.json'), 'utf8'))
const isTaken = ({ hosts = ['server'] }) => hosts.includes('server')

test('a search takes the options of the table, as null too, and no others', async (t) => {
  const server = await startServer(t, temporaryFolder())
  await server.ingest('c', [{ id: 1 }, { id: 2 }])
  const names = table.filter(isTaken).map(({ name }) => name)

  const nulls = Object.fromEntries(names.map((name) => [name, null]))
  assert.equal((await server.search('c', nulls)).hits.length, 2)
  for (const name of names) {
    await assert.rejects(server.search('c', { [name]: -1 }), {
      message: new RegExp(`^400 invalid_argument: the option "${name}" must be `),
    })
  }
  for (const { name } of table.filter((option) => !isTaken(option))) {
    await assert.rejects(server.search('c', { [name]: null }), {
      message: `400 invalid_argument: unknown option "${name}"; the options are ${names.sort().join(', ')}`,
    })
  }
})

test('a body may have spaces, escapes in its names, and an option twice', async (t) => {
  const server = await startServer(t, temporaryFolder())
  await server.ingest('c', [{ id: 1 }, { id: 2 }, { id: 3 }])
  const body = `\uFEFF { "sort" : [ "id" ] , "\\u006cimit" : 1 , "at" : 1 ,
    "where" : "id in {ids}" , "params" : { "ids" : [ 1 , 2 ] } , "sort" : "id:desc" }\n`
  const { count, hits } = await server.search('c', body)
  assert.deepEqual([count, hits.map(({ doc }) => doc.id)], [2, [2]])
})
