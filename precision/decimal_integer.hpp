#pragma once

#include <boost/multiprecision/gmp.hpp>

#include "precision/decimal.hpp"

namespace hadal {

struct Decimal::Integer {
  boost::multiprecision::mpz_int value;
};

}  // namespace hadal
