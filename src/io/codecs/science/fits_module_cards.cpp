#include "io/codecs/science/fits_module_cards.hpp"

#include <algorithm>

#include "io/codecs/science/fits_module.hpp"
#include "io/image/text_fields.hpp"

namespace tvdenoise::io {
namespace {

constexpr std::size_t kCardBytes = 80;
constexpr std::size_t kKeyBytes = 8;
constexpr std::size_t kValueBytes = 20;  // in the fixed format, which the mandatory keys need
constexpr std::size_t kHistoryBytes = kCardBytes - kKeyBytes;

std::string padded(std::string text, std::size_t size) {
  text.resize(size, ' ');
  return text;
}

}  // namespace

FitsCards::FitsCards(const Descriptor& file, std::uint64_t offset) {
  for (;; offset += kCardBytes) {
    const Bytes card = read_bytes(file, offset, kCardBytes);
    if (cards_.emplace_back(card.begin(), card.end()).starts_with("END     ")) break;
  }
  cards_.pop_back();
  while (!cards_.empty() && cards_.back() == padded("", kCardBytes)) cards_.pop_back();
}

std::size_t FitsCards::find(const std::string& key) const {
  const std::string start = padded(key, kKeyBytes) + "=";
  return std::ranges::find_if(cards_, [&](const std::string& card) { return card.starts_with(start); }) -
         cards_.begin();
}

std::string FitsCards::value(const std::string& key) const {
  return has(key) ? cards_[find(key)].substr(kKeyBytes + 1) : "";
}

void FitsCards::set(const std::string& key, const std::string& value) {
  const std::string old = this->value(key);
  const bool text = value.starts_with('\'');
  const std::string room(kValueBytes - std::min(value.size(), kValueBytes), ' ');
  // Only checksums are set again among the texts, and their comments hold the date of the old ones.
  const std::string comment =
      text || old.find('/') == std::string::npos ? "" : " " + old.substr(old.find('/'));
  const std::size_t at = find(key);
  cards_.resize(std::max(cards_.size(), at + 1));
  cards_[at] = padded(padded(key, kKeyBytes) + "= " + (text ? value : room + value) + comment, kCardBytes);
}

void FitsCards::set_number(const std::string& key, double number) {
  if (leading_number<double>(value(key)) == number) return;
  std::string text = number_text(number);
  std::ranges::replace(text, 'e', 'E');
  set(key, text);
}

void FitsCards::erase(const std::string& key) {
  if (has(key)) cards_.erase(cards_.begin() + static_cast<std::ptrdiff_t>(find(key)));
}

// Broken between words, so that the cards joined by spaces give the text again.
void FitsCards::add_history(const std::string& text) {
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t space = text.rfind(' ', at + kHistoryBytes);
    const bool at_word =
        text.size() - at > kHistoryBytes && space != std::string::npos && space > at + kHistoryBytes / 2;
    const std::size_t length = at_word ? space - at : kHistoryBytes;
    cards_.push_back(padded("HISTORY " + text.substr(at, length), kCardBytes));
    at += length + (at_word ? 1 : 0);
  }
}

FitsCards FitsCards::followed_by(const FitsCards& more) const {
  FitsCards all = *this;
  all.cards_.insert(all.cards_.end(), more.cards_.begin(), more.cards_.end());
  return all;
}

FitsCards FitsCards::as_tiled(FitsCards table) const {
  if (has("EXTNAME")) table.erase("EXTNAME");
  // By these, unpacking knows whether the image was the primary one.
  for (const char* key : {"ZSIMPLE", "ZTENSION", "ZEXTEND", "ZPCOUNT", "ZGCOUNT"}) {
    table.erase(key);
    if (has(key)) table.cards_.push_back(cards_[find(key)]);
  }
  if (has("SIMPLE")) table.set("ZSIMPLE", "T");
  for (std::string card : cards_) {
    const int kind = fits_get_keyclass(card.data());
    const bool storage = kind == TYP_STRUC_KEY || kind == TYP_CMPRS_KEY || card.starts_with("ZHECKSUM") ||
                         card.starts_with("ZDATASUM");
    if (!storage || card.starts_with("EXTNAME") || card.starts_with("COMMENT")) table.cards_.push_back(card);
  }
  return table;
}

std::size_t FitsCards::bytes_with_record() const {
  return (cards_.size() + kLongestRecord / (kHistoryBytes / 2) + 2) * kCardBytes;
}

std::string FitsCards::bytes(std::size_t size) const {
  std::string all;
  for (const std::string& card : cards_) all += card;
  // END has to stand in the last block; blank cards before it are room for more.
  return padded(padded(all, std::max(all.size(), size - kFitsBlock)) + "END", size);
}

}  // namespace tvdenoise::io
