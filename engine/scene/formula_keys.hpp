#pragma once

#include "engine/scene/settings.hpp"

namespace hadal::detail {

// The keys of [formula] as they have been read so far. They make sense only together.
struct PartialFormula {
  template <class Value>
  struct Given {
    std::optional<Value> value;
    std::string origin;
  };

  Given<std::size_t> name;  // A row of named_formulas.
  Given<int> power;
  Given<std::vector<Step>> steps;
  Given<Decimal> julia_re;
  Given<Decimal> julia_im;

  // A name among the overrides replaces a file's steps, and steps replace its name and power.
  void make_way_for(const Settings& overrides);
  // Throws InputError if the keys contradict each other.
  [[nodiscard]] Formula complete() const;
};

// The steps, and the name and the power if some give them. A scene's text has only one of the two forms, or neither.
Settings formula_values(const WrittenFormula& formula);

// What else must change for the formula to stay valid when one key changes alone. An empty value removes its key.
Settings changes_along_with(const Setting& change, const WrittenFormula& formula);

}  // namespace hadal::detail
