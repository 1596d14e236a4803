#pragma once

#include <string>
#include <vector>

#include "io/files/descriptor.hpp"

namespace tvdenoise::io {

/// A FITS header as its lines of 80 characters, so that those that are not set stay as they are.
class FitsCards {
 public:
  FitsCards() = default;
  FitsCards(const Descriptor& file, std::uint64_t offset);

  [[nodiscard]] bool has(const std::string& key) const { return find(key) < cards_.size(); }
  /// With what follows it on its card; empty if there is none.
  [[nodiscard]] std::string value(const std::string& key) const;
  void set(const std::string& key, const std::string& value);
  void set_number(const std::string& key, double number);
  void erase(const std::string& key);
  void add_history(const std::string& text);

  [[nodiscard]] FitsCards followed_by(const FitsCards& more) const;
  /// With the cards of a table of tiles in place of those that say how the image was stored.
  [[nodiscard]] FitsCards as_tiled(FitsCards table) const;

  /// The most that it takes once the record of the run is added.
  [[nodiscard]] std::size_t bytes_with_record() const;
  /// `size` is a number of whole blocks.
  [[nodiscard]] std::string bytes(std::size_t size) const;

 private:
  [[nodiscard]] std::size_t find(const std::string& key) const;

  std::vector<std::string> cards_;  // without END
};

}  // namespace tvdenoise::io
