#include "interfaces/report/html.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/files.hpp"

namespace thalweg::report {
namespace {

constexpr std::string_view style_sheet = R"(
body { font: 15px/1.45 system-ui, sans-serif; color: #1b1f24; background: #fff; margin: 2rem auto; max-width: 84rem; padding: 0 1rem }
.plots { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 26rem), 1fr)); gap: 1rem }
.plots svg { width: 100%; max-width: 48rem; height: auto }
.table { overflow-x: auto; margin: 1rem 0 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .7rem; text-align: left; white-space: nowrap; border-bottom: 1px solid #e3e6ea }
h1, p, .long { overflow-wrap: anywhere }
.long { display: inline-block; width: 18rem; white-space: normal; vertical-align: top }
th[colspan] { text-align: center; border-left: 1px solid #e3e6ea }
th button { font: inherit; border: 0; padding: 0; background: none; color: inherit; cursor: pointer }
th[aria-sort=ascending] button::after { content: " ▲" }
th[aria-sort=descending] button::after { content: " ▼" }
tbody tr:hover { background: #f3f6f9 }
.number, .best { text-align: right }
.best { font-weight: 700 }
.failed { color: #b3261e }
input { font: inherit; padding: .2rem .4rem }
)";

constexpr std::string_view script = R"(
for (const button of document.querySelectorAll('th button')) button.onclick = () => {
  const heading = button.parentNode, body = heading.closest('table').tBodies[0];
  const sign = heading.getAttribute('aria-sort') === 'ascending' ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute('aria-sort');
  heading.setAttribute('aria-sort', sign > 0 ? 'ascending' : 'descending');
  const compare = (a, b) => (a === '') - (b === '') || sign * (isNaN(a - b) ? a.localeCompare(b, 'en', {numeric: true}) : a - b);
  const text = row => row.cells[heading.cellIndex].textContent;
  for (const row of [...body.rows].sort((a, b) => compare(text(a), text(b)))) body.append(row);
};
const filter = document.getElementById('filter');
if (filter) filter.oninput = () => {
  for (const row of [...document.querySelectorAll('tbody')].pop().rows)
    row.hidden = !row.textContent.toLowerCase().includes(filter.value.toLowerCase());
};
)";

std::string attributes(const Cell& cell) {
  return (cell.style.empty() ? "" : fmt::format(" class=\"{}\"", cell.style)) +
         (cell.hint.empty() ? "" : fmt::format(" title=\"{}\"", escaped(cell.hint)));
}

/// Cells keep to one line, but for those that would push the other columns off the page.
std::string wrapped(std::string_view text) {
  constexpr std::size_t longest_line = 36;
  return text.size() > longest_line ? fmt::format("<span class=\"long\">{}</span>", escaped(text))
                                    : escaped(text);
}

}  // namespace

std::string escaped(std::string_view text) {
  std::string result;
  for (const char c : as_utf8(text)) {
    if (std::string_view("&<>\"'").find(c) != std::string_view::npos) {
      result += fmt::format("&#{};", static_cast<int>(c));
    } else {
      result += static_cast<unsigned char>(c) < ' ' ? ' ' : c;  // XML has no control characters
    }
  }
  return result;
}

Cell Cell::number(double value, std::string_view format) {
  return {std::isfinite(value) ? fmt::format(fmt::runtime(format), value) : "", "number"};
}

std::string table(const std::vector<ColumnGroup>& groups, const std::vector<Cell>& headings,
                  const std::vector<std::vector<Cell>>& rows) {
  std::string html = "<div class=\"table\"><table><thead>";
  if (!groups.empty()) html += "<tr>";
  for (const auto& [title, columns] : groups)
    html += fmt::format("<th colspan=\"{}\">{}</th>", columns, wrapped(title));
  html += "<tr>";
  for (const Cell& heading : headings)
    html += fmt::format("<th{}><button>{}</button></th>", attributes(heading), escaped(heading.text));
  html += "</thead><tbody>\n";
  for (const std::vector<Cell>& row : rows) {
    html += "<tr>";
    for (const Cell& cell : row) html += fmt::format("<td{}>{}</td>", attributes(cell), wrapped(cell.text));
    html += "</tr>\n";
  }
  return html + "</tbody></table></div>\n";
}

std::string page(std::string_view title, std::string_view body) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,"><title>{0}</title><style>{1}</style></head>
<body><h1>{0}</h1>
{2}<script>{3}</script></body></html>
)",
                     escaped(title), style_sheet, body, script);
}

}  // namespace thalweg::report
