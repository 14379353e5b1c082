#include <zlib.h>

#include "core/files.hpp"
#include "core/options.hpp"
#include "core/sparsity.hpp"
#include "core/text.hpp"
#include "tests/support/fixtures.hpp"

namespace thalweg::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using namespace std::string_literals;

const OptionSpec& option(std::string_view name) {
  return *std::ranges::find(option_table(), name, &OptionSpec::name);
}

TEST(Options, DefaultsAreInRange) {
  EXPECT_EQ(error_of([] { validate(Options{}); }), "no error");
}

TEST(Options, AreSetFromText) {
  Options options;
  option("tol").set(options, "1e-5");
  option("max_iter").set(options, "1e6");
  option("linear_solver").set(options, "ldl");
  EXPECT_EQ(options.tol, 1e-5);
  EXPECT_EQ(options.max_iter, 1000000);
  EXPECT_EQ(options.linear_solver, "ldl");
}

TEST(Options, RefusalsNameTheOptionAndItsRange) {
  Options options;
  EXPECT_EQ(error_of([&] { option("tol").set(options, "0"); }),
            "option tol cannot be '0': it takes 1e-16 to 1");
  EXPECT_THAT(error_of([&] { option("tol").set(options, "nan"); }), HasSubstr("cannot be 'nan'"));
  EXPECT_THAT(error_of([&] { option("max_iter").set(options, "2.5"); }), HasSubstr("a whole number"));
  EXPECT_THAT(error_of([&] { option("scaling").set(options, "yes"); }), HasSubstr("yamashita|none"));
  options.threads = -1;
  EXPECT_THAT(error_of([&] { validate(options); }), HasSubstr("threads cannot be '-1'"));
}

TEST(Text, NumbersAreReadWhole) {
  EXPECT_EQ(parse_number("+1.5e3"), 1500);
  EXPECT_EQ(parse_number("1e999"), infinity);
  for (const char* text : {"", "1,5", "1.5x", "+-1", " 1"}) EXPECT_FALSE(parse_number(text)) << text;
}

TEST(Text, EveryEncodingGivesTheSameText) {
  for (const std::string& bytes : {"a\n\xC3\xA9\n"s,
                                   "\xEF\xBB\xBF"
                                   "a\r\n\xC3\xA9\r\n"s,
                                   "a\r\xE9\r"s,
                                   "\xFF\xFE"
                                   "a\0\n\0\xE9\0\n\0"s,
                                   "\xFE\xFF\0a\0\n\0\xE9\0\n"s, "a\0\r\0\n\0\xE9\0\n\0"s}) {
    EXPECT_EQ(decode_text(bytes, "f"), "a\n\xC3\xA9\n");
  }
  EXPECT_EQ(decode_text("\xFF\xFE\x3D\xD8\x00\xDE"s, "f"), "\xF0\x9F\x98\x80");
  EXPECT_EQ(error_of([] { decode_text("ab\ncd\0"s, "f"); }), "f:2: a zero byte: this is not a text file");
}

TEST(Files, GzipIsReadAndItsTruncationNoticed) {
  const ScratchFolder folder;
  const auto path = folder.path() / "a.gz";
  gzFile file = gzopen(path.c_str(), "wb");
  gzputs(file, "some text\n");
  gzclose(file);
  EXPECT_EQ(read_text_file(path), "some text\n");
  std::filesystem::resize_file(path, std::filesystem::file_size(path) - 6);
  EXPECT_THAT(error_of([&] { read_text_file(path); }), HasSubstr("a.gz: the gzip data is truncated"));
  EXPECT_THAT(error_of([&] { read_text_file(folder.path() / "none"); }), HasSubstr("none: cannot open"));
  EXPECT_THAT(error_of([&] { read_text_file(folder.path()); }), HasSubstr("cannot read"));
}

TEST(Files, AWriteReplacesTheFileAndKeepsLinks) {
  const ScratchFolder folder;
  const std::string target = folder.write("result", "old");
  std::filesystem::create_hard_link(target, folder.path() / "old inode");
  std::filesystem::create_symlink(target, folder.path() / "link");
  write_file_atomically(folder.path() / "link", "new");
  EXPECT_EQ(read_text_file(target), "new");
  EXPECT_EQ(read_text_file(folder.path() / "old inode"), "old");
  EXPECT_TRUE(std::filesystem::is_symlink(folder.path() / "link"));
}

TEST(Files, AFailedWriteLeavesNothingBehind) {
  const ScratchFolder folder;
  std::filesystem::create_directory(folder.path() / "folder");
  EXPECT_THAT(error_of([&] { write_file_atomically(folder.path() / "folder", "x"); }),
              HasSubstr("cannot write"));
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 1);
  EXPECT_THAT(error_of([] { write_file_atomically("/dev/full", "x"); }), HasSubstr("No space left"));
}

TEST(Sparsity, TransposeKnowsWhereEachEntryCameFrom) {
  const auto [sparsity, origin] = transpose({{0, 2, 2, 4}, {0, 2, 1, 2}}, 3);
  EXPECT_THAT(sparsity.start, ElementsAre(0, 1, 2, 4));
  EXPECT_THAT(sparsity.column, ElementsAre(0, 2, 0, 2));
  EXPECT_THAT(origin, ElementsAre(0, 2, 1, 3));
}

TEST(Sizes, ACountThatWouldWrapIsRefused) {
  EXPECT_THAT(error_of([] { checked_index(std::size_t{6442} * 3'000'000, "entries"); }),
              HasSubstr("too many entries: 19326000000"));
}

}  // namespace
}  // namespace thalweg::testing
