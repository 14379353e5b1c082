#include <algorithm>
#include <sstream>

#include "interfaces/ipopt/include/IpJournalist.hpp"

namespace Ipopt {
namespace {

std::string formatted(const char* format, va_list values) {
  va_list copy;
  va_copy(copy, values);
  std::string text(std::max(0, std::vsnprintf(nullptr, 0, format, copy)), ' ');
  va_end(copy);
  static_cast<void>(std::vsnprintf(text.data(), text.size() + 1, format, values));
  return text;
}

}  // namespace

Journal::Journal(const std::string& name, EJournalLevel default_level)
    : name_(name), levels_(J_LAST_CATEGORY, default_level) {}

void Journal::SetPrintLevel(EJournalCategory category, EJournalLevel level) { levels_.at(category) = level; }
void Journal::SetAllPrintLevels(EJournalLevel level) { std::ranges::fill(levels_, level); }

bool Journal::IsAccepted(EJournalCategory category, EJournalLevel level) const {
  return level <= levels_.at(category);
}

FileJournal::~FileJournal() { close(); }

void FileJournal::close() {
  if (file_ != nullptr && file_ != stdout && file_ != stderr) static_cast<void>(std::fclose(file_));
}

bool FileJournal::Open(const char* file, bool append) {
  close();
  const std::string_view name = file;
  file_ = name == "stdout" ? stdout : name == "stderr" ? stderr : std::fopen(file, append ? "a" : "w");
  return file_ != nullptr;
}

void FileJournal::PrintImpl(EJournalCategory /*category*/, EJournalLevel /*level*/, const char* text) {
  if (file_ != nullptr) static_cast<void>(std::fputs(text, file_));
}

void FileJournal::PrintfImpl(EJournalCategory category, EJournalLevel level, const char* format,
                             va_list values) {
  FileJournal::PrintImpl(category, level, formatted(format, values).c_str());
}

void FileJournal::FlushBufferImpl() {
  if (file_ != nullptr) static_cast<void>(std::fflush(file_));
}

void StreamJournal::PrintImpl(EJournalCategory /*category*/, EJournalLevel /*level*/, const char* text) {
  if (stream_ != nullptr) *stream_ << text;
}

void StreamJournal::PrintfImpl(EJournalCategory category, EJournalLevel level, const char* format,
                               va_list values) {
  StreamJournal::PrintImpl(category, level, formatted(format, values).c_str());
}

void StreamJournal::FlushBufferImpl() {
  if (stream_ != nullptr) stream_->flush();
}

void Journalist::Printf(EJournalLevel level, EJournalCategory category, const char* format, ...) const {
  va_list values;
  va_start(values, format);
  VPrintf(level, category, format, values);
  va_end(values);
}

void Journalist::PrintfIndented(EJournalLevel level, EJournalCategory category, Index depth,
                                const char* format, ...) const {
  va_list values;
  va_start(values, format);
  VPrintfIndented(level, category, depth, format, values);
  va_end(values);
}

void Journalist::VPrintf(EJournalLevel level, EJournalCategory category, const char* format,
                         va_list values) const {
  VPrintfIndented(level, category, 0, format, values);
}

void Journalist::VPrintfIndented(EJournalLevel level, EJournalCategory category, Index depth,
                                 const char* format, va_list values) const {
  for (const SmartPtr<Journal>& journal : journals_) {
    if (!journal->IsAccepted(category, level)) continue;
    for (Index k = 0; k < depth; ++k) journal->Print(category, level, "  ");
    va_list copy;
    va_copy(copy, values);
    journal->Printf(category, level, format, copy);
    va_end(copy);
  }
}

void Journalist::PrintStringOverLines(EJournalLevel level, EJournalCategory category, Index indent,
                                      Index width, const std::string& text) const {
  std::istringstream words(text);
  std::string line;
  for (std::string word; words >> word; line += word) {
    if (line.empty()) continue;
    if (std::ssize(line) + 1 + std::ssize(word) <= width) {
      line += ' ';
      continue;
    }
    Printf(level, category, "%s\n", line.c_str());
    line.assign(std::max(indent, 0), ' ');
  }
  Printf(level, category, "%s", line.c_str());
}

bool Journalist::ProduceOutput(EJournalLevel level, EJournalCategory category) const {
  return std::ranges::any_of(journals_,
                             [&](const auto& journal) { return journal->IsAccepted(category, level); });
}

void Journalist::FlushBuffer() const {
  for (const SmartPtr<Journal>& journal : journals_) journal->FlushBuffer();
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): programs override this signature
bool Journalist::AddJournal(SmartPtr<Journal> journal) {
  if (IsNull(journal) || IsValid(GetJournal(journal->Name()))) return false;
  journals_.push_back(journal);
  return true;
}

SmartPtr<Journal> Journalist::AddFileJournal(const std::string& name, const std::string& file,
                                             EJournalLevel default_level, bool append) {
  if (IsValid(GetJournal(name))) return nullptr;
  const SmartPtr journal = new FileJournal(name, default_level);
  return journal->Open(file.c_str(), append) && AddJournal(journal) ? journal : nullptr;
}

SmartPtr<Journal> Journalist::GetJournal(const std::string& name) {
  const auto found = std::ranges::find(journals_, name, [](const auto& journal) { return journal->Name(); });
  return found != journals_.end() ? *found : nullptr;
}

}  // namespace Ipopt
