import assert from 'node:assert/strict'
import { randomBytes } from 'node:crypto'
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { parse } from 'yaml'
import { launchBrowser, newPage } from '../support/browser.mjs'
import { packseek, temporaryFolder } from '../support/cli.mjs'
import { serve } from '../support/range-server.mjs'
import { awsEnvironment, mockS3 } from '../support/s3-mock.mjs'
import { openapi, startServer } from '../support/server.mjs'
import { stageSite } from '../support/site.mjs'

for (const kind of ['a folder', 'S3']) {
  test(`a file in ${kind} is served by any range`, async (t) => {
    const [folder, bytes, s3] = [temporaryFolder(), randomBytes(2_500_000), await mockS3({})]
    t.after(s3.close)
    s3.isPublic = true
    s3.objects.set('b/files/a.html', bytes)
    mkdirSync(join(folder, 'files'))
    writeFileSync(join(folder, 'files/a.html'), bytes)
    const server = await startServer(
      t,
      kind === 'S3' ? 's3://b' : folder,
      { anonymous: true },
      { env: awsEnvironment(s3.url, folder) },
    )
    const get = (headers, method) => fetch(`${server.url}/files/a.html`, { headers, method })
    for (const [range, begin, end] of [
      ['0-0', 0, 1],
      ['5-2000000', 5, 2_000_001],
      ['2499990-', 2_499_990, 2_500_000],
      ['2499990-18446744073709551615', 2_499_990, 2_500_000],
      ['-10', 2_499_990, 2_500_000],
      ['-9999999', 0, 2_500_000],
    ]) {
      const response = await get({ range: `bytes=${range}` })
      assert.deepEqual(
        [response.status, response.headers.get('content-range')],
        [206, `bytes ${begin}-${end - 1}/2500000`],
      )
      assert.ok(bytes.subarray(begin, end).equals(Buffer.from(await response.arrayBuffer())))
    }
    for (const headers of [
      {},
      { range: 'bytes=9-1' },
      { range: 'bytes=0-1,5-6' },
      { range: 'bytes=0-1', 'if-range': '"old"' },
    ])
      assert.ok(bytes.equals(Buffer.from(await (await get(headers)).arrayBuffer())))
    const { headers } = await get({}, 'HEAD')
    assert.deepEqual(
      [headers.get('content-length'), headers.get('content-type')],
      ['2500000', 'application/octet-stream'],
    )
    assert.equal((await server.call('GET', '/files/none')).status, 404)
    if (kind === 'S3') return
    assert.equal((await get({ 'if-none-match': headers.get('etag') })).status, 304)
    const beyond = await get({ range: 'bytes=2500000-' })
    assert.deepEqual([beyond.status, beyond.headers.get('content-range')], [416, 'bytes */2500000'])
    await packseek(['doctor', `${server.url}/files/a.html`, '--origin=http://localhost:5173'])
  })
}

test('it serves its description, each route of which exists, and metrics', async (t) => {
  const server = await startServer(t, temporaryFolder())
  assert.deepEqual(parse(await server.ask('GET', '/openapi.yaml')), openapi)
  for (const [form, item] of Object.entries(openapi.paths)) {
    for (const method of ['get', 'put', 'post', 'delete']) {
      const { status, body } = await server.call(
        method.toUpperCase(),
        form.replace(/\{\w+\}/g, 'x'),
      )
      assert.equal(
        status === 405 || /no such route/.test(body.error?.message),
        !item[method],
        `${method} ${form}`,
      )
    }
  }
  assert.equal(await server.metric('requests_total{route="health",status="200"}'), 1)
  assert.equal(await server.metric('request_duration_seconds_bucket{route="health",le="+Inf"}'), 1)
  for (const line of (await server.ask('GET', '/metrics')).trimEnd().split('\n'))
    assert.match(
      line,
      /^(# TYPE packseek_\w+ (counter|gauge|histogram)|packseek_\w+(\{(\w+="[^"]*",?)+\})? [\d.]+)$/,
    )
})

test('in Chromium, its explorer searches a collection, and a page elsewhere uses a token', async (t) => {
  const token = 't'.repeat(20)
  const server = await startServer(t, temporaryFolder(), {}, { env: { PACKSEEK_TOKEN: token } })
  await server.as(token).ingest('birds', [{ name: 'red kite' }, { name: '<b>owl</b>' }])
  const [browser, site] = await Promise.all([launchBrowser(), serve(stageSite())])
  await t.test('with both pages', async (t) => {
    const url = `/collections/birds/?token=${token}`
    const explorer = await newPage(t, browser, `${server.url}/#${new URLSearchParams({ url })}`)
    await explorer.locator('#count').filter({ hasText: '2 hits' }).waitFor()
    await explorer.locator('#hits').filter({ hasText: '<b>owl</b>' }).waitFor()

    const page = await newPage(t, browser, `${site.url}/examples/explorer/`)
    const counts = await page.evaluate(
      async ([url, headers]) => {
        const { open } = await import('packseek')
        const reply = await fetch(`${url}/v1/collections/birds/search`, { method: 'POST', headers })
        const own = await (await open(`${url}/collections/birds/`, { headers })).search({})
        return [own.count, (await reply.json()).count]
      },
      [server.url, { authorization: `Bearer ${token}` }],
    )
    assert.deepEqual(counts, [2, 2])
  })
  await Promise.all([browser.close(), site.close()])
})
