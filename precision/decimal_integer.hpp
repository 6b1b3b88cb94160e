#pragma once

#include <boost/multiprecision/gmp.hpp>

#include "precision/decimal.hpp"

namespace hadal::detail {

struct Decimal::Integer {
  boost::multiprecision::mpz_int value;
};

}  // namespace hadal::detail
