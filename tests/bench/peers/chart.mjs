const COLOURS = ['#0969da', '#8c959f', '#d4a72c', '#bf3989']
const [WIDTH, LEFT, BAR, GAP] = [720, 110, 11, 10]

/** An SVG with a group of bars for each `[label, values]`, where `values` are by the names in `series`. */
export function barChart(title, series, groups) {
  const text = (x, y, content, more = '') => `<text x="${x}" y="${y}" ${more}>${content}</text>`
  const box = (x, y, width, name) =>
    `<rect x="${x}" y="${y}" width="${width}" height="${BAR - 1}" fill="${COLOURS[series.indexOf(name)]}"/>`
  // A few very slow ones would otherwise flatten the rest.
  const longest = 3000
  const parts = [text(LEFT, 18, title, 'font-weight="bold" font-size="13"')]
  series.forEach((name, i) =>
    parts.push(box(LEFT + 130 * i, 28, BAR, name), text(LEFT + 130 * i + 16, 37, name)),
  )
  let y = 52
  for (const [label, values] of groups) {
    parts.push(text(LEFT - 8, y + 20, label, 'text-anchor="end"'))
    for (const name of series.filter((each) => values[each])) {
      const width = Math.round((Math.min(values[name], longest) / longest) * (WIDTH - LEFT - 70))
      parts.push(
        box(LEFT, y, width, name),
        text(
          LEFT + width + 4,
          y + 9,
          `${values[name] > longest ? '… ' : ''}${Math.round(values[name])}`,
        ),
      )
      y += BAR
    }
    y += GAP
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y}" font-family="sans-serif" font-size="11" fill="#1f2328">
<rect width="100%" height="100%" fill="#fff"/>\n${parts.join('\n')}\n</svg>\n`
}
