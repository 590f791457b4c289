import assert from 'node:assert/strict'
import { join } from 'node:path'
import { after, test } from 'node:test'
import { open } from 'packseek'
import { buildDataset } from '../bench/workload.mjs'
import { launchBrowser, newPage } from '../support/browser.mjs'
import { root } from '../support/cli.mjs'
import { serve } from '../support/range-server.mjs'
import { stageSite } from '../support/site.mjs'

const site = stageSite()
await buildDataset('wordnet', site)
const server = await serve(site)
const browser = await launchBrowser()
after(() => Promise.all([browser.close(), server.close()]))

const explorer = `${server.url}/examples/explorer/`
const wordnet = `${server.url}/wordnet.split`
const shows = (page, selector, text) => page.locator(selector).filter({ hasText: text }).waitFor()

test('by keyboard alone: open a URL, search as you type, filter, page, and share the address', async (t) => {
  const page = await newPage(t, browser, explorer)
  await page.keyboard.press('Tab')
  await page.keyboard.type(`${wordnet}\n`)
  await shows(page, '#count', '117,791 hits')
  await page.keyboard.type('hippopot')
  await shows(page, '#hits', 'hippopotami')

  await page.keyboard.press('Control+A')
  await page.keyboard.type('"body of water"')
  await shows(page, '#count', '51 hits, 1 to 10')
  await page.keyboard.press('Tab')
  await page.keyboard.type('pso == "noun"')
  await shows(page, '#mistake', 'Filter, position 1: unknown field "pso"; did you mean "pos"?')
  await page.keyboard.press('Control+A')
  await page.keyboard.type('pos == "noun"')
  const { count } = await (
    await open(wordnet)
  ).search({ text: '"body of water"', where: 'pos == "noun"' })
  await shows(page, '#count', `${count} hits, 1 to 10`)
  await page.keyboard.press('Tab')
  await page.keyboard.press('Enter')
  await shows(page, '#count', '11 to 20')

  const shared = await newPage(t, browser, page.url())
  await shows(shared, '#count', `${count} hits, 11 to 20`)
  assert.equal(await shared.textContent('#hits'), await page.textContent('#hits'))
})

test('highlight, sort, summarise, narrow, hide a field and read the plan; the address keeps it all', async (t) => {
  const page = await newPage(t, browser, `${explorer}#${new URLSearchParams({ url: wordnet })}`)
  const index = await open(wordnet)
  await page.fill('#text', '"body of wat')
  await shows(page, '#hits tbody tr:first-child', /body of water/)
  assert.match((await page.locator('#hits mark').allTextContents()).join(' '), /^body of water/)
  await page.selectOption('#mode', 'exact')
  await shows(page, '#mistake', 'Search, position')

  await page.fill('#text', 'owl')
  await page.selectOption('#by', 'id')
  const { metrics } = await index.search({ text: 'owl', metrics: ['id'] })
  await shows(page, '#metrics', `max${metrics.id.max.toLocaleString('en')}`)
  await page.selectOption('#by', 'pos')
  await page.click('#bars button:text-is("noun")')
  const nouns = await index.search({ text: 'owl', where: 'pos == "noun"', sort: 'word:desc' })
  await shows(page, '#count', `${nouns.count} hits`)
  await page.click('th button:text-is("word")')
  await page.click('th[aria-sort=ascending] button')
  await shows(page, '#hits tbody tr:first-child', nouns.hits[0].doc.word)
  await page.getByRole('checkbox', { name: 'gloss' }).uncheck()
  await page.locator('th:text-is("gloss")').waitFor({ state: 'detached' })
  assert.match(await page.textContent('#plan'), /gloss.*owl/)

  const shared = await newPage(t, browser, page.url())
  await shows(shared, '#bars', 'noun')
  assert.equal(await shared.textContent('#hits'), await page.textContent('#hits'))
})

test('the waterfall and the map show the requests that were made, on a phone too', async (t) => {
  server.takeTraffic()
  const page = await newPage(
    t,
    browser,
    `${explorer}#${new URLSearchParams({ url: wordnet, text: 'water ' })}`,
    {
      viewport: { width: 360, height: 700 },
    },
  )
  await shows(page, '#count', '1,391 hits')
  const requests = server.takeTraffic().log.filter(({ url }) => url === '/wordnet.split').length
  assert.equal(await page.locator('#waterfall i').count(), requests)
  const marksOf = (part) => page.locator(`#map span:text-is("${part}") + .track i`).count()
  assert.deepEqual([await marksOf('postings'), await marksOf('positions')], [1, 0])
  assert.equal(await page.evaluate('document.documentElement.scrollWidth'), 360)
})

test('a dropped CSV is indexed, shown as text, and can be downloaded', async (t) => {
  const page = await newPage(t, browser, explorer)
  const markup = '<img src=x onerror=alert(1)>'
  const dataTransfer = await page.evaluateHandle((markup) => {
    const transfer = new globalThis.DataTransfer()
    transfer.items.add(
      new File([`<b>name</b>,n\n${markup},9007199254740993\nplain,2\n`], 'birds.csv'),
    )
    return transfer
  }, markup)
  await page.dispatchEvent('body', 'drop', { dataTransfer })
  await shows(page, '#count', '2 hits')
  assert.deepEqual(await page.locator('#hits tbody tr:first-child td').allTextContents(), [
    '0',
    markup,
    '9007199254740993',
  ])
  assert.equal(await page.locator('img, b').count(), 0)

  const [download] = await Promise.all([page.waitForEvent('download'), page.click('#download')])
  assert.equal(download.suggestedFilename(), 'birds.split')
  assert.equal((await (await open(await download.path())).search({ where: 'n == 2' })).count, 1)
})

test('a pack is filtered, and wrong files get plain words', async (t) => {
  const page = await newPage(t, browser, explorer)
  await page.setInputFiles('#file', join(root, 'tests/samples/v1/numeric-sort.v3'))
  await page.fill('#where', 'price > 2')
  await shows(page, '#count', '2 hits')
  assert.ok(await page.isHidden('#text'))

  await page.setInputFiles('#file', {
    name: 'bad.csv',
    mimeType: 'text/csv',
    buffer: Buffer.from('a,b\n1,2,3'),
  })
  await shows(page, '#problem', 'bad.csv, line 2: expected 2 cells, as in the header, found 3')
  await page.fill('#url', `${server.url}/missing.split`)
  await page.press('#url', 'Enter')
  await shows(page, '#problem', 'missing.split: no such file (HTTP 404)')
})

test('the script-tag example finds its row', async (t) => {
  const page = await newPage(t, browser, `${server.url}/examples/script-tag/?url=/wordnet.split`)
  await shows(page, 'output', /^\d+ found: .*owl/)
})
