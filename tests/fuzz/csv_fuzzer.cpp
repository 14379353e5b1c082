#include <cstdlib>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "interfaces/campaign/csv.hpp"
#include "interfaces/report/comparison.hpp"
#include "interfaces/result_table.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace thalweg;
  // Any bytes, as a variable's name, must stay one field of text.
  const std::string name(bytes, size);
  const ProblemData data{.x_start = {0}, .x_lower = {0}, .x_upper = {1}, .variable_names = {name}};
  const std::vector<campaign::CsvRow> table = campaign::parse_csv(result_to_csv(data, {}), "table.csv");
  if (table.size() != 2 || table[1].fields.size() != 6 ||
      campaign::from_csv_text(table[1].fields[0]) != as_utf8(data.variable_name(0)))
    std::abort();

  std::vector<campaign::Record> records;
  try {
    records = campaign::parse_records(decode_text({bytes, size}, "fuzz.csv"), "fuzz.csv");
    report::Comparison comparison;
    comparison.add(records, "fuzz.csv");
    comparison.to_page();
  } catch (const InputError&) {
    return 0;  // a refusal is a right answer
  }
  const std::string written = campaign::format_records(records);
  if (campaign::format_records(campaign::parse_records(written, "again.csv")) != written) std::abort();
  return 0;
}
