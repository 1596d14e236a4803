#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <string>
#include <type_traits>

#include "api/option_table.hpp"
#include "tvdenoise/finite_elements.hpp"

// How the members of the library's structs cross to Python and back.

namespace tvdenoise::python {

using api::words_of;

constexpr std::array<const char*, 4> words_of(Estimator /*kind*/) {
  return {"gap", "gap-global", "gap-local", "jump"};
}

template <class Value>
const char* kind_in_words() {
  if constexpr (std::is_same_v<Value, bool>) return "True or False";
  if constexpr (std::is_same_v<Value, api::Shares>) return "a dictionary of names and numbers";
  if constexpr (std::is_assignable_v<Value&, double>) {
    using Number = typename decltype(std::optional(Value{}))::value_type;
    if constexpr (std::is_unsigned_v<Number>) return "a positive whole number";
    return std::is_integral_v<Number> ? "a whole number" : "a number";
  }
  return "a sequence of numbers, of the right length";
}

/// Leaves the member as it is if the record has no value for it.
template <class Value>
void read_member(const pybind11::dict& record, const char* name, Value& member) {
  pybind11::object value = record.attr("get")(name);
  if (value.is_none()) return;
  const auto complaint = [&](const pybind11::object& expected) {
    return std::string(pybind11::str("{} must be {}, not {!r}").format(name, expected, record[name]));
  };
  if constexpr (std::is_enum_v<Value>) {
    const auto words = words_of(member);
    const auto found = std::ranges::find(words, std::string(pybind11::str(value)));
    if (found == words.end())
      throw pybind11::value_error(
          complaint(pybind11::str("one of {}").format(std::vector(words.begin(), words.end()))));
    member = static_cast<Value>(found - words.begin());
  } else {
    // Such as max_memory=2e9.
    if (pybind11::isinstance<pybind11::float_>(value) && value.attr("is_integer")().cast<bool>())
      value = pybind11::int_(value);
    try {
      member = value.cast<Value>();
    } catch (const pybind11::cast_error&) {
      throw pybind11::type_error(complaint(pybind11::str(kind_in_words<Value>())));
    }
  }
}

/// The bytes of a vector, for numpy.frombuffer().
template <class Item>
pybind11::bytearray bytes_of(const std::vector<Item>& items) {
  return {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(Item)};
}

/// The reverse, from a contiguous array.
template <class Item>
std::vector<Item> items_of(const pybind11::buffer& array) {
  const pybind11::buffer_info buffer = array.request();
  const auto* first = static_cast<const Item*>(buffer.ptr);
  return {first, first + buffer.size * buffer.itemsize / sizeof(Item)};
}

}  // namespace tvdenoise::python
