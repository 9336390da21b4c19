// The template of report.pdf and atlas.pdf. The manual's page on the report describes data.json.
// Its strings are shown as they are: never pass one to `eval`.
#let data = json("data.json")

#let ink = rgb("#1a1a1a")
#let grey = rgb("#5c5c5c")
#let accent = rgb("#1f3a5f")
#let rule = rgb("#c4c9cf")
#let pale = rgb("#f1f3f5")
#let warning = rgb("#8a2b06")
#let (page-width, page-height) = (519pt, 748pt)
#let gutter = 4pt
#let gap = 14pt
// Arabic letters are smaller than Latin ones of the same size.
#let body-size = if data.rtl { 9pt } else { 8.5pt }

#let (arabic, latin, long-word) = (regex("\p{Arabic}"), regex("[A-Za-z]"), regex("[!-~]{26,}"))

// A string as text. Latin keeps its direction on an Arabic page, and a very long word may break.
#let say(words) = {
  let shown = if words.contains(long-word) {
    show long-word: word => word.text.clusters().chunks(4).map(array.join).join(box())
    words
  } else { words }
  if data.rtl and words.contains(latin) and not words.contains(arabic) {
    text(dir: ltr, shown)
  } else { shown }
}
#let small(words) = text(0.84em, grey, say(words))
#let label-text(words) = text(9.5pt, accent, weight: "bold", say(words))

// Tables

#let longest(strings) = strings.sorted(key: string => -string.len()).slice(0, calc.min(4, strings.len()))
#let widest(strings, ..style) = calc.max(
  0pt, ..longest(strings).map(string => measure(text(..style, string)).width),
)

// The least width that a column can take, and the width at which no cell wraps.
#let needs(column, total) = {
  let word = widest(column.heading.split(" "), size: 0.9em)
  let cells = calc.max(
    word, widest(column.cells), if total { widest(column.cells.slice(-1), weight: "bold") } else { 0pt },
  )
  let least = if column.prose { calc.max(word, calc.min(cells, 13 * text.size)) } else { cells }
  (least + 1pt, calc.max(cells, 0.6 * widest((column.heading,), size: 0.9em)) + 1pt)
}

// Widths that fill `room`: the smallest wishes are met first, and what is left is shared.
#let share-out(room, wishes) = {
  let widths = wishes.map(array.first)
  let spare = room - widths.sum()
  let order = range(wishes.len()).sorted(key: i => wishes.at(i).last() - widths.at(i))
  for (served, i) in order.enumerate() {
    let extra = calc.min(wishes.at(i).last() - widths.at(i), spare / (order.len() - served))
    widths.at(i) += extra
    spare -= extra
  }
  // A first column as narrow as a rank's stays narrow.
  let held = int(widths.len() > 1 and widths.first() < 16pt)
  widths.slice(0, held) + widths.slice(held).map(width => width + spare / (widths.len() - held))
}

// A range goes under its estimate where they cannot stand side by side. Then the type shrinks.
#let set-table(it, width: page-width, size: 0.87em) = text(size, context {
  let (columns, rows) = (it.columns, it.columns.first().cells.len())
  let wishes = columns.map(column => needs(column, it.total))
  let room = width - 2 * gutter * columns.len()
  if wishes.map(array.first).sum() > 1.15 * room {
    columns = columns.map(column => if column.prose { column } else {
      column + (cells: column.cells.map(cell => cell.replace(" (", "\n(")))
    })
    wishes = columns.map(column => needs(column, it.total))
  }
  let scale = calc.min(1, room / wishes.map(array.first).sum())
  let headed = columns.any(column => column.heading != "")
  let is-total(row) = it.total and row == rows - 1
  let cell(column, row) = {
    let words = column.cells.at(row)
    let shown = if column.prose { say(words) } else { words }
    if column.colours != () {
      let (ground, letters) = column.colours.at(row).map(rgb)
      table.cell(fill: ground, text(letters, shown))
    } else if is-total(row) { strong(shown) } else { shown }
  }
  let headings = columns.map(column => table.cell(
    align: bottom, stroke: (bottom: 0.6pt + accent), text(0.9em, grey, column.heading),
  ))
  set text(scale * 1em)
  block(breakable: rows > 11, table(
    columns: share-out(room / scale, wishes).map(inner => inner * scale + 2 * gutter),
    inset: (x: gutter, y: 0.36em),
    // Digits run left to right in Arabic too, so figures always line up on the right.
    align: columns.map(column => if column.prose and not data.rtl { left } else { right }),
    fill: (_, y) => if calc.odd(y - int(headed)) and y > 0 { pale },
    stroke: (_, y) => if is-total(y - int(headed)) { (top: 0.6pt + accent) },
    ..if headed { (table.header(..headings),) },
    ..range(rows).map(row => columns.map(column => cell(column, row))).flatten(),
  ))
})

// Blocks and sections

#let set-block(it) = if it.kind == "heading" {
  heading(level: 2, say(it.text))
} else if it.kind == "paragraph" {
  let words = if it.warns { text(0.9em, warning, strong(say(it.text))) } else { say(it.text) }
  block(sticky: it.leads, par(if it.small { small(it.text) } else { words }))
} else if it.kind == "bullets" {
  text(0.9em, list(..it.items.map(item => block(width: 100%, say(item)))))
} else if it.kind == "table" {
  set-table(it)
} else if it.kind == "beside" {
  let width = (page-width - gap * (it.tables.len() - 1)) / it.tables.len()
  block(breakable: false, grid(
    columns: it.tables.len(), column-gutter: gap, ..it.tables.map(set-table.with(width: width)),
  ))
} else if it.kind == "picture" {
  image(it.file, alt: it.alt, width: 100%)
}

#let running = state("running", none)
#let parts(section) = (
  heading(say(section.title) + running.update(section.title + ". " + section.about)),
  ..section.blocks.map(set-block),
)
#let height-of(body) = measure(body, width: page-width).height

// The last blocks stay together, so that no page holds only a few lines.
#let flow(blocks) = context {
  let first = blocks.len()
  while first > 0 and height-of(blocks.slice(first).join()) < 0.27 * page-height { first -= 1 }
  let tail = blocks.slice(first).join()
  blocks.slice(0, first).join()
  if height-of(tail) < 0.7 * page-height { block(breakable: false, above: gap, tail) } else { tail }
}

// In the largest type that keeps the section on one page.
#let own-page(section) = {
  pagebreak(weak: true)
  context {
    let sized(scale) = text(scale * body-size, parts(section).join())
    let fitting = (1, 0.92, 0.84, 0.77).find(scale => height-of(sized(scale)) < page-height - 2pt)
    sized(if fitting == none { 1 } else { fitting })
  }
}

// Page one

#let masthead = grid(
  columns: (1fr, auto),
  column-gutter: if data.logo == none { 0pt } else { gap },
  {
    set block(spacing: 6pt)
    if data.issuer != "" { block(text(9pt, accent, weight: "bold", say(data.issuer))) }
    block(text(8pt, grey, data.kind))
    title(text(if data.title.clusters().len() > 48 { 12.5pt } else { 17pt }, say(data.title)))
  },
  if data.logo != none {
    context {
      let logo = image.with(data.logo, alt: if data.issuer == "" { data.title } else { data.issuer })
      if measure(logo(height: 44pt)).width > 130pt { logo(width: 130pt) } else { logo(height: 44pt) }
    }
  },
)

#let tolls(it) = table(
  columns: (1fr, ..it.times.map(_ => auto)),
  inset: (x, _) => (x: if x == 0 { 0pt } else { 5pt }, y: 4pt),
  stroke: (_, _) => (bottom: 0.5pt + rule),
  align: (x, _) => horizon + if x == 0 { start } else { center },
  table.header(label-text(it.heading), ..it.times.map(time => text(grey, strong(time)))),
  ..it.rows.map(row => (
    text(0.94em, row.label),
    ..row.figures.map(figure => table.cell(
      colspan: if row.figures.len() == 1 { it.times.len() } else { 1 },
      if figure.likely == none { text(grey, figure.best) } else {
        text(11.5pt, strong(figure.best)) + linebreak() + text(7.6pt, figure.likely)
      },
    )),
  )).flatten(),
)

#let side(it) = {
  set block(spacing: 5pt)
  v(3pt)
  grid(columns: (1fr, auto), align: bottom, label-text(it.heading), text(11.5pt, strong(it.percent)))
  block(width: 100%, height: 5pt, fill: rule, rect(width: it.share * 100%, height: 5pt, fill: accent))
  for line in it.lines { block(small(line)) }
  it.blocks.map(set-block).join()
}

#let note-box(lines) = if lines != () {
  block(fill: pale, inset: 6pt, width: 100%, text(7.5pt, strong(lines.map(say).join(linebreak()))))
}

// The map takes the height that is left. Zilzal asks for <map-room>, and draws it to that size.
#let briefing(it) = block(height: 100%, breakable: false, {
  set block(spacing: 6pt)
  masthead
  place(hide(heading(outlined: false, bookmarked: true, data.kind)))
  block(text(if it.caption.len() > 90 { 9pt } else { 11pt }, accent, strong(say(it.caption))))
  block(text(9.5pt, it.sentence))
  block(fill: rgb(it.alert.colour), inset: (x: 9pt, y: 6pt), above: 8pt, text(rgb(it.alert.ink), grid(
    columns: (auto, 1fr), column-gutter: 18pt, align: horizon,
    text(14pt, strong(it.alert.name)), [#it.alert.reason \ #it.alert.beside],
  )))
  grid(columns: (1fr, 205pt), column-gutter: 16pt, tolls(it.tolls), side(it.side))
  for line in it.warnings { block(text(7.5pt, warning, strong(line))) }
  block(small(it.meaning))
  if it.map_title != none { heading(level: 2, outlined: false, bookmarked: false, it.map_title) }
  block(height: 1fr, width: 100%, layout(room => {
    [#metadata(room.height.pt()) <map-room>]
    if it.map != none { image(it.map.file, alt: it.map.alt, ..room, fit: "contain") }
  }))
  if it.worst != none {
    grid(
      columns: (auto, 1fr), align: (bottom, bottom + end),
      label-text(it.worst.heading), small(it.worst.basis),
    )
    set-table(it.worst.table, size: 0.92em)
  }
  note-box(it.note)
})

// The document

#let styled(body) = {
  set document(title: data.title, author: data.issuer, description: data.maker, date: none)
  set text(
    body-size, ink, font: "DejaVu Sans", lang: data.language, dir: if data.rtl { rtl } else { ltr },
    hyphenate: false, ligatures: false, top-edge: 0.8em, bottom-edge: -0.2em,
  )
  set par(leading: 0.3em, spacing: 0.8em)
  set list(spacing: 0.4em)
  set align(if data.rtl { right } else { left })
  show heading.where(level: 1): it => block(
    width: 100%, above: 1.3em, below: 0.5em, sticky: true, inset: (bottom: 3pt),
    stroke: (bottom: 0.8pt + accent), text(13pt, accent, it.body),
  )
  show heading.where(level: 2): set text(9.5pt, accent)
  show heading.where(level: 2): set block(above: 0.9em, below: 0.4em)
  show outline.entry: set block(above: 0.45em)
  set outline.entry(fill: text(grey, repeat(gap: 0.3em)[.]))
  set page(
    "a4",
    margin: (x: (210mm - page-width) / 2, top: 38pt, bottom: 297mm - 38pt - page-height),
    header-ascent: 7pt,
    footer-descent: 7pt,
    header: context {
      let opens = query(heading.where(level: 1)).any(it => (
        it.location().page() == here().page() and it.location().position().y < 50pt
      ))
      if running.get() != none and not opens { text(7pt, grey, say(running.get())) }
    },
    footer: context {
      let number = data.page.replace("{page}", str(here().page()))
      set text(6.4pt, grey)
      block(stroke: (top: 0.5pt + rule), inset: (top: 3pt), below: 2pt, grid(
        columns: (1fr, auto), column-gutter: gap,
        (data.issuer, data.title).filter(part => part != "").map(say).join(" · "),
        number.replace("{pages}", str(counter(page).final().first())),
      ))
      if here().page() > 1 or data.briefing == none { say(data.footnote) }
    },
  )
  body
}
#show: styled

#let flowing = data.sections.filter(section => not section.own_page)
#if data.briefing == none { masthead } else { briefing(data.briefing) }
#if data.briefing != none and data.sections != () { outline(title: data.contents, depth: 1) }
#if flowing != () { flow(flowing.map(parts).flatten()) }
#for section in data.sections.filter(section => section.own_page) { own-page(section) }
