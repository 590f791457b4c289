// Regular expressions over documents, against RE2.
import { join } from 'node:path'
import { packseek, root, run } from '../../support/cli.mjs'
import { dataset } from '../data/datasets.mjs'
import { folder, geometricMean, table, TEXT_FIELDS, textFlags, times, summary } from './common.mjs'

const PATTERNS = String.raw`photosynthesis
(?i)quartz
\bcolou?r(ed|ing)?\b
whale|dolphin|porpoise
\d{4}-\d{2}
[A-Z][a-z]+ [A-Z][a-z]+ius
\w+@\w+
king.*queen
^Ab
ster\]$
[a-q][^u-z]{9}x`.split('\n')

export async function regex() {
  const split = join(folder, 'gcide.split')
  await packseek(['build', await dataset('gcide'), '-o', split, ...textFlags('gcide')])
  const { stdout } = await run(
    join(root, 'build/native/tests/regex-timer'),
    [split, TEXT_FIELDS.gcide],
    { input: PATTERNS.join('\n') },
  )
  const results = stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line))
  const ratios = results.map(({ ours, theirs }) => ours / theirs)
  const millis = (seconds) => (seconds * 1000).toFixed(1)
  const [mean, worst] = [geometricMean(ratios), Math.max(...ratios)]
  return [
    table(
      ['Pattern', 'Matches', 'packseek, ms', 'RE2, ms', 'Our time', 'Whole search, ms'],
      results.map(({ count, ours, theirs, search }, i) => [
        `\`${PATTERNS[i].replaceAll('|', '\\|')}\``,
        count,
        millis(ours),
        millis(theirs),
        times(ratios[i]),
        millis(search),
      ]),
    ),
    summary([
      ["Time against RE2's, geometric mean", times(mean)],
      ['The worst of them', times(worst)],
    ]),
  ].join('\n\n')
}
