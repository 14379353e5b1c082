#pragma once

#include "IpStdCInterface.h"
