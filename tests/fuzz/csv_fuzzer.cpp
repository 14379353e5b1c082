#include <cstdlib>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "interfaces/report/comparison.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace thalweg;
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
